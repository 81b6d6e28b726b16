import express from 'express';
import { db } from './db.js';

export const app = express().use(express.json());

app.get('/notes/:id', async (req, res) => {
  const note = await db.notes.find(Number(req.params.id));
  if (note) res.json(note);
  else res.status(404).json({ error: 'no such note' });
});

app.post('/notes', async (req, res) => {
  const text = req.body?.text?.trim();
  if (!text) return res.status(400).json({ error: 'text is required' });
  const id = await db.notes.insert({ text });
  res.status(201).location(`/notes/${id}`).json({ id, text });
});

app.listen(3000);
