import { Blob } from './blob.js';
import { Buffer } from './buffer.js';

async function blob(source: AsyncIterable<unknown>): Promise<Blob> {
  const chunks: unknown[] = [];
  for await (const chunk of source) chunks.push(chunk);
  return new Blob(chunks);
}

const text = async (source: AsyncIterable<unknown>): Promise<string> => (await blob(source)).text();
const arrayBuffer = async (source: AsyncIterable<unknown>): Promise<unknown> => (await blob(source)).arrayBuffer();

export const consumers = {
  blob,
  text,
  arrayBuffer,
  buffer: async (source: AsyncIterable<unknown>) => Buffer.from(await arrayBuffer(source)),
  json: async (source: AsyncIterable<unknown>) => JSON.parse(await text(source)),
};
