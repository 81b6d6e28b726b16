import express from 'express';
import Database from 'libsql';

const db = new Database(':memory:');
db.exec(`CREATE TABLE items (sku TEXT PRIMARY KEY, cents INT, stock INT);
  CREATE TABLE orders (id INTEGER PRIMARY KEY, cents INT);
  INSERT INTO items VALUES ('pen', 150, 12)`);

const itemOf = (sku) => db.prepare('SELECT cents, stock FROM items WHERE sku = ?').all(sku)[0];

const order = db.transaction((sku, count, cents) => {
  db.prepare('UPDATE items SET stock = stock - ? WHERE sku = ?').run(count, sku);
  return db.prepare('INSERT INTO orders (cents) VALUES (?)').run(cents).lastInsertRowid;
});

export const app = express().use(express.json());

app.post('/orders', (request, response) => {
  const { sku, count } = request.body;
  const item = itemOf(sku);
  if (!item) return response.status(404).json({ error: 'no such item' });
  if (item.stock < count) return response.status(409).json({ error: 'sold out' });
  const cents = Math.round(item.cents * count * (count >= 10 ? 0.9 : 1));
  response.status(201).json({ id: order(sku, count, cents), cents });
});
