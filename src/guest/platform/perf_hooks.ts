import { environment } from './current.js';
import { completed } from './stubs.js';

const timeOrigin = environment.settings.now;
const nothing = (): void => {};

export const performance = {
  timeOrigin,
  now: (): number => environment.clock.read() - timeOrigin,
  mark: nothing,
  measure: nothing,
  clearMarks: nothing,
  clearMeasures: nothing,
};

export default completed('perf_hooks', { performance });
