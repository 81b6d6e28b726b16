// Stands in for a person who clicks through the shop.
import { app } from './app.js';

const server = app.listen(0, '127.0.0.1', async () => {
  const url = `http://127.0.0.1:${server.address().port}/orders`;
  const headers = { 'content-type': 'application/json' };
  for (const order of [
    { sku: 'pen', count: 10 },
    { sku: 'pen', count: 3 },
    { sku: 'pen', count: 2 },
    { sku: 'cap', count: 1 },
  ]) {
    const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(order) });
    console.log(response.status, await response.text());
  }
  server.close();
  server.closeAllConnections();
});
