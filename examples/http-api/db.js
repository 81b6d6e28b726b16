import { connect } from 'node:net';

const table = (socket, name) => ({
  find: (id) => socket.write(`find ${name} ${id}`),
  insert: (row) => socket.write(`insert ${name} ${JSON.stringify(row)}`),
});

export const db = { notes: table(connect(5432), 'notes') };
