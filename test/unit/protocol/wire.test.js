import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Frames, readRequest, writeRequest } from '../../../src/protocol/wire.ts';

test('messages arrive whole, whatever they hold and wherever the stream is cut', () => {
  const job = { kind: 'alone', files: ['a.js'], calls: ['a\0b', 'ÿ\uffff😀'] };
  const requests = [{ type: 'job', job }, { type: 'rest' }, { type: 'job', job }];
  const bytes = Buffer.concat(requests.map(writeRequest));
  for (let size = 1; size <= bytes.length; size++) {
    const [frames, buffer, texts] = [new Frames(), Buffer.alloc(size), []];
    for (let at = 0; at < bytes.length; at += size)
      texts.push(...frames.take(buffer.subarray(0, bytes.copy(buffer, 0, at))));
    assert.deepEqual(texts.map(readRequest), requests);
  }
});
