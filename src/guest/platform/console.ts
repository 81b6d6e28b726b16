import { environment, later } from './current.js';

type Method = (...args: unknown[]) => void;

const format = later<(...args: unknown[]) => string>('inspect', 'format');
const print: Method = (...args) => environment.print(() => `${format()(...args)}\n`);
const named = (names: string, method: Method): Record<string, Method> =>
  Object.fromEntries(names.split(' ').map((name) => [name, method]));

export const console: Record<string, Method> = {
  ...named('log info debug warn error trace table dirxml group groupCollapsed', print),
  ...named('groupEnd time timeEnd timeLog timeStamp count countReset clear profile profileEnd', () => {}),
  dir: (value) => print(value),
  assert: (holds, ...args) => {
    if (!holds) print('Assertion failed', ...args);
  },
};

export default console;
