const fs = require('node:fs');
const http = require('node:http');
const db = require('./db');

function slugOf(title) {
  return title.toLowerCase().replace(/\W+/g, '-').replace(/^-|-$/g, '');
}

function render(post) {
  const template = fs.readFileSync(`${__dirname}/post.html`, 'utf8');
  return template.replace('{slug}', slugOf(post.title)).replace('{title}', post.title);
}

function showPost(url, respond) {
  const id = Number(new URL(url, 'http://localhost').searchParams.get('id'));
  db.query(`SELECT title FROM posts WHERE id = ${id}`, (error, rows) => {
    if (error) respond(500, 'Try again later');
    else if (rows.length === 0) respond(404, 'No such post');
    else respond(200, render(rows[0]));
  });
}

http
  .createServer((request, response) => showPost(request.url, (status, body) => response.writeHead(status).end(body)))
  .listen(8080, '127.0.0.1');
