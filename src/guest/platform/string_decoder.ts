import library from 'string_decoder/';
import { Buffer } from './buffer.js';
import { codedError } from './current.js';

const { prototype } = (library as typeof import('node:string_decoder')).StringDecoder;
const { write } = prototype;

// The library takes nothing but Buffers.
prototype.write = function (data: unknown): string {
  if (typeof data === 'string') return data;
  if (!ArrayBuffer.isView(data))
    throw codedError(
      'TypeError',
      'The "buf" argument must be an instance of Buffer, TypedArray, or DataView.',
      'ERR_INVALID_ARG_TYPE',
    );
  return write.call(this, Buffer.from(data.buffer, data.byteOffset, data.byteLength));
};

export default library;
