const net = require('node:net');

const connection = net.connect(5432, process.env.DATABASE_HOST);

exports.query = function query(sql, callback) {
  connection.once('data', (reply) => callback(null, JSON.parse(reply)));
  connection.write(sql);
};
