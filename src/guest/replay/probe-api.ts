import { inheritedData } from '../../values/reflect.js';
import type { Loader } from '../modules/loader.js';
import { readVariable } from '../modules/lookup.js';
import { ProbeHooks } from '../modules/probe-hooks.js';
import type { ProbeApi } from '../runtime/environment.js';
import { fake, fakeModule } from './fake.js';
import { fakeNow, fakeRandom } from './fake-time.js';

/** An app that lacks a route or a middleware would answer all the same, and wrongly. */
function expectWholeRouters({ modules, runtime: { faults, realm } }: Loader): void {
  const isRouter = (value: unknown): boolean => {
    const has = (method: string): boolean => typeof inheritedData(realm, value as object, method) === 'function';
    if (Object(value) !== value || faults.behindStandIn(value)) return false;
    return (has('route') && has('post')) || (has('use') && has('listen'));
  };
  for (const { skipped, scope } of modules.values()) {
    const lack = skipped.find(({ receiver }) => receiver && scope && isRouter(readVariable(scope, receiver)));
    if (lack) faults.raise(lack.fault);
  }
}

/** `$request` is a direct call. The app is no part of its inputs, since any refactor changes that. */
function request(loader: Loader, app: unknown, args: unknown[]): unknown {
  const send = loader.platform.environment.exportOf('request', 'request') as (...args: unknown[]) => unknown;
  const host = loader.modules.get(loader.runtime.recorder.session?.file ?? '');
  loader.runtime.recorder.session?.log?.setUp.noteApp(app);
  if (!host?.info) return send(app, ...args);
  return new ProbeHooks(loader, host.file, host.info, true).recordAs('$request', args, () => {
    expectWholeRouters(loader);
    return send(app, ...args);
  });
}

export function probeApi(loader: Loader): ProbeApi {
  return {
    fake: (target, ...rest) => fake(loader, target, ...rest),
    fakeModule: (specifier, factory) => fakeModule(loader, specifier, factory),
    fakeNow: (time) => fakeNow(loader, time),
    fakeRandom: (draws) => fakeRandom(loader, draws),
    request: (app, ...args) => request(loader, app, args),
  };
}
