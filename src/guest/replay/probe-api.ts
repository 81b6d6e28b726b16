import type { Loader } from '../modules/loader.js';
import { ProbeHooks } from '../modules/probe-hooks.js';
import type { ProbeApi } from '../runtime/environment.js';
import { fake, fakeModule } from './fake.js';

/** `$request` is a direct call. The app is no part of its inputs, since any refactor changes that. */
function request(loader: Loader, app: unknown, args: unknown[]): unknown {
  const send = loader.platform.environment.exportOf('request', 'request') as (...args: unknown[]) => unknown;
  const host = loader.modules.get(loader.runtime.recorder.session?.file ?? '');
  if (!host?.info) return send(app, ...args);
  return new ProbeHooks(loader, host.file, host.info, true).recordAs('$request', args, () => send(app, ...args));
}

export function probeApi(loader: Loader): ProbeApi {
  return {
    fake: (target, ...rest) => fake(loader, target, ...rest),
    fakeModule: (specifier, factory) => fakeModule(loader, specifier, factory),
    request: (app, ...args) => request(loader, app, args),
  };
}
