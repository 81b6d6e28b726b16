import library from 'readable-stream';
import type { ReadableStream, WritableStream } from 'web-streams-polyfill';
import { later } from './current.js';
import { completed, completedClass, stub } from './stubs.js';

type Streams = typeof import('node:stream');

// The library's main export is `Readable`, where Node's is `Stream`.
const Stream = library.Stream as Streams;
const { Readable, Writable, Duplex } = Stream;
const web = later<typeof import('web-streams-polyfill')>('web-streams', 'streams');

// The library has these, and they fail, since it knows no web streams.
Object.assign(Readable, {
  fromWeb: (source: ReadableStream, options?: object) => Readable.from(source, { objectMode: false, ...options }),
  toWeb: (source: InstanceType<Streams['Readable']>) => web().ReadableStream.from(source),
});
Object.assign(Writable, {
  fromWeb(sink: WritableStream, options?: object) {
    const writer = sink.getWriter();
    return new Writable({
      ...options,
      write: (chunk, _, done) => void writer.write(chunk).then(() => done(), done),
      final: (done) => void writer.close().then(() => done(), done),
    });
  },
  toWeb: (sink: InstanceType<Streams['Writable']>) =>
    new (web().WritableStream)({
      write: (chunk) =>
        new Promise<void>((resolve, reject) => sink.write(chunk, (error) => (error ? reject(error) : resolve()))),
      close: () => new Promise<void>((resolve) => sink.end(resolve)),
      abort: (reason) => void sink.destroy(reason),
    }),
});
for (const name of ['fromWeb', 'toWeb'])
  Reflect.set(Duplex, name, stub(name, { kind: 'absent', name: `Duplex.${name}` }));
for (const [name, made] of Object.entries({ Readable, Writable, Duplex })) completedClass(`stream.${name}`, made);

export default completed('stream', Stream);
