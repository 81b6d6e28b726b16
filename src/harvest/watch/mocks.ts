// A mocking library's function has no hook, but it keeps its own account of its calls.

import { isProxy, ownValue } from './inspect.js';

export interface MockCall {
  args: unknown[];
  ending: 'returns' | 'throws';
  value: unknown;
}

export interface Mock {
  /** The caller's function that does its work, if it has one. */
  implementation: unknown;
  count(): number;
  /** Absent for a call that has not ended. */
  call(index: number): MockCall | undefined;
}

interface JestMock {
  getMockImplementation(): unknown;
  mock: { calls: unknown[][]; results: { type: string; value: unknown }[] };
}

interface SinonSpy {
  args: unknown[][];
  returnValues: unknown[];
  exceptions: unknown[];
}

/** Vitest's mocks have the same members as Jest's. */
function jestMock(fn: JestMock): Mock {
  return {
    implementation: fn.getMockImplementation(),
    count: () => fn.mock.calls.length,
    call(index) {
      const { type = 'incomplete', value } = fn.mock.results[index] ?? {};
      if (type === 'incomplete') return undefined;
      return { args: fn.mock.calls[index] ?? [], ending: type === 'throw' ? 'throws' : 'returns', value };
    },
  };
}

function sinonSpy(fn: SinonSpy): Mock {
  return {
    implementation: undefined,
    count: () => fn.returnValues.length,
    call(index) {
      const [args = [], thrown] = [fn.args[index], fn.exceptions[index]];
      return thrown
        ? { args, ending: 'throws', value: thrown }
        : { args, ending: 'returns', value: fn.returnValues[index] };
    },
  };
}

export function mockBehind(fn: object): Mock | undefined {
  if (isProxy(fn)) return undefined;
  if (ownValue(fn, '_isMockFunction') === true) return jestMock(fn as JestMock);
  return ownValue(fn, 'isSinonProxy') === true ? sinonSpy(fn as SinonSpy) : undefined;
}
