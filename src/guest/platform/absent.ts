import { stub } from './stubs.js';

// Code asks `x instanceof Blob` far more often than it makes one. These answer no, and only making one is a problem.
const absent = (name: string): unknown => stub(name, { kind: 'absent', name });

export const Blob = absent('Blob');
export const File = absent('File');
export const FormData = absent('FormData');
export const ReadableStream = absent('ReadableStream');
export const TransformStream = absent('TransformStream');
export const WritableStream = absent('WritableStream');
