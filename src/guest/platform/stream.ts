import library from 'readable-stream';

// The library's main export is `Readable`, where Node's is `Stream`.
export default library.Stream;
