import { ADDED_START } from '../../protocol/compiled.js';
import { ADDED_END } from '../../values/privacy.js';
import { bridged, isNodeObject } from './bridge.js';
import { codedError, environment, tagAs } from './current.js';

/** Each name's place here is its code. */
const LEGACY_NAMES = (
  ',IndexSize,,HierarchyRequest,WrongDocument,InvalidCharacter,,NoModificationAllowed,NotFound,NotSupported,' +
  'InUseAttribute,InvalidState,Syntax,InvalidModification,Namespace,InvalidAccess,,TypeMismatch,Security,Network,' +
  'Abort,URLMismatch,QuotaExceeded,Timeout,InvalidNodeType,DataClone'
).split(',');

export class DOMException extends Error {
  constructor(message = '', options: string | { name?: string; cause?: unknown } = 'Error') {
    super(message, typeof options === 'object' ? options : undefined);
    const value = String((typeof options === 'object' ? options?.name : options) ?? 'Error');
    Object.defineProperty(this, 'name', { value, configurable: true, writable: true });
  }

  get code(): number {
    return Math.max(0, LEGACY_NAMES.indexOf(this.name.slice(0, -'Error'.length)));
  }
}
tagAs(DOMException.prototype, 'DOMException');

export const { atob, btoa } = bridged('buffer', 'atob btoa');

/** V8 quotes a function that it can't clone, hooks and all. */
const withoutHooks = (text: string): string =>
  text
    .split(ADDED_START)
    .map((piece, i) => (i > 0 || piece.includes(ADDED_END) ? (piece.split(ADDED_END)[1] ?? '') : piece))
    .join('');

export function structuredClone<T>(...args: [value: T, options?: { transfer?: Iterable<unknown> }]): T {
  if ((args.length as number) === 0)
    throw codedError('TypeError', 'The value argument must be specified', 'ERR_MISSING_ARGS');
  const [value, options] = args;
  const isPlatforms =
    isNodeObject(value) || /^\[object (Blob|File|DOMException)\]$/.test(Object.prototype.toString.call(value));
  if (isPlatforms || [...(options?.transfer ?? [])].length > 0)
    environment.raise({ kind: 'absent', name: 'structuredClone of a platform object, or with a transfer' });
  try {
    return environment.bridge.copy(value);
  } catch (error) {
    const { message } = error as Error;
    if (!/could not be cloned/.test(message)) throw error;
    throw new DOMException(
      `${withoutHooks(message.replace(/ could not be cloned\.$/, ''))} could not be cloned.`,
      'DataCloneError',
    );
  }
}
