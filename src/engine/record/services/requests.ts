// Turns the requests that a server answered into calls of `$request`.

import { posix } from 'node:path';
import type { LoggedRequest, Way } from '../../../protocol/harvest.js';
import { type Exchange, isAlike, isChance, sortedJson } from '../../../resources/exchange.js';
import { bytesOfContent, type Content } from '../../../resources/packing.js';
import { withoutFrames } from '../../../resources/stack-frames.js';
import { bodyAsData } from '../../../resources/web-requests.js';
import { quoted } from '../../../steps/literal.js';
import { isRedacted } from './redaction.js';
import { RECORDED, type Script, type Take } from './script.js';

export interface RequestTake extends Take {
  request: LoggedRequest;
  /** The arguments of `$request` after the app. */
  text: string;
  /** Equal for requests that took the same way, as far as that shows from outside. */
  shape: string;
  fuller?: RequestTake;
}

/** Headers about the connection and the transfer. A replayed request has no connection, so they are left out. */
const TRANSPORT = /^(connection|keep-alive|content-length|transfer-encoding|accept-encoding)$/;
/**
 * Headers that clients add to every request. They are left out, and put back one group at a time if the request doesn't
 * repeat.
 */
const INCIDENTAL = [/^host$/, /^user-agent$/, /^(sec-.*|upgrade-insecure-requests|priority|dnt|pragma|postman-token)$/];
const JWT = /\b(eyJ[\w-]+)\.(eyJ[\w-]+)\.[\w-]*/g;
const COMPARED_HEADERS = ['content-type', 'location'];
/** A time that is kept in whole seconds may be one off. */
const LEAST_SLACK_MS = 1000;

function initOf({ method, body }: LoggedRequest, headers: Record<string, string>, unsaid: RegExp[]): string {
  const isSaid = ([name, value]: [string, string]): boolean =>
    ![TRANSPORT, ...unsaid].some((names) => names.test(name)) && !/^(\*|\*\/\*)$/.test(value);
  const lines = Object.entries(headers)
    .filter(isSaid)
    .sort()
    .map(([name, value]) => `${quoted(name)}: ${quoted(`${value}`)}`);
  const bytes = body && 'base64' in body && `Buffer.from(${quoted(body.base64)}, "base64")`;
  const content = bytes || (body && 'text' in body && body.text && bodyText(body.text));
  const fields = [
    method !== 'GET' && `method: ${quoted(method)}`,
    lines.length > 0 && `headers: { ${lines.join(', ')} }`,
    content && `body: ${content}`,
  ].filter(Boolean);
  return fields.length > 0 ? `, { ${fields.join(', ')} }` : '';
}

/** Single quotes spare JSON its backslashes. */
const bodyText = (text: string): string => (/^[ -&(-[\]-~]*$/.test(text) ? `'${text}'` : quoted(text));

function answerText(status: number, headers: Record<string, string>, body: Content): string {
  const text = sortedJson([
    status,
    COMPARED_HEADERS.map((name) => headers[name] ?? ''),
    bodyAsData(bytesOfContent(body)),
  ]);
  // A JWT holds the time at which it was made. Its claims are decoded, so that `isAlike` can allow for that time.
  return text.replace(JWT, (_, head, claims) => `${head}.${Buffer.from(claims, 'base64url')}`);
}

function shapeOf({ method, url, response }: LoggedRequest, exchanges: Exchange[]): string {
  const [path = '', query = ''] = url.split('?');
  const route = path.replace(/[^/]*\d[^/]*/g, ':id');
  const asked = exchanges.filter((each) => !isChance(each)).map(({ ask }) => ask.replace(/\d+/g, ''));
  return JSON.stringify([method, route, query.replace(/=[^&]*/g, ''), response.status, [...new Set(asked)]]);
}

/** `headers` are the request's, less any that are secrets. */
export function requestTake(
  request: LoggedRequest,
  headers: Record<string, string>,
  exchanges: Exchange[],
): RequestTake {
  const { id, method, url, response, tookMs } = request;
  const slackMs = tookMs + LEAST_SLACK_MS;
  const hasBody = method !== 'HEAD' && ![204, 304].includes(response.status);
  const body = (hasBody && response.body) || { text: '' };
  const seen = answerText(
    response.status,
    response.headers,
    'text' in body ? { text: withoutFrames(body.text) } : body,
  );
  const common: Omit<RequestTake, 'text' | 'fuller'> = {
    id,
    request,
    exchanges,
    slackMs,
    title: `${method} ${url.split('?')[0]}`,
    shape: shapeOf(request, exchanges),
    mayChange: !/^(GET|HEAD|OPTIONS)$/.test(method),
    lacksSecret: Object.keys(headers).length < Object.keys(request.headers).length || exchanges.some(isRedacted),
    repeats(_, { responses }, at) {
      const now = responses?.[at];
      const atLocalhost = seen.replaceAll(request.headers.host ?? 'localhost', 'localhost');
      const given = now && answerText(now.status, now.headers, now.body);
      return !!given && [seen, atLocalhost].some((each) => isAlike(each, given, slackMs));
    },
  };
  const takeWithout = (unsaid: RegExp[]): RequestTake => {
    let fuller: RequestTake | undefined;
    return {
      ...common,
      text: `${quoted(url)}${initOf(request, headers, unsaid)}`,
      // Made on first use, since most requests repeat without their incidental headers.
      get fuller() {
        if (unsaid.length > 0) fuller ??= takeWithout(unsaid.slice(1));
        return fuller;
      },
    };
  };
  return takeWithout(INCIDENTAL);
}

function scriptFor(file: string, app: string, imports: string[], setUp: string[] = []): Script {
  return {
    print(takes, setsClock) {
      const lines = (takes as RequestTake[]).flatMap(({ request, text }) => [
        ...(setsClock ? [`  $fake.now(${quoted(new Date(request.now).toISOString())});`] : []),
        `  await $request(${app}, ${text});`,
      ]);
      const code = [`async function $save(name = ${quoted(RECORDED)}) {`, ...setUp, ...lines, '}'].join('\n');
      return { file, imports, code, takes };
    },
  };
}

const specifierOf = (file: string): string => quoted(`./${posix.basename(file)}`);

/** The requests go to the server that `file` starts when it is run. */
export function programScript(file: string, server: number, args: string[]): Script {
  return { ...scriptFor(file, specifierOf(file), []), server, args: args.length > 0 ? args : undefined };
}

function importOf({ file, path: [name] }: Way, local: string): string {
  const clause = name === 'default' ? local : `{ ${name === local ? name : `${name} as ${local}`} }`;
  return `import ${clause} from ${specifierOf(file)};`;
}

/** The requests go to an app that a file exports. */
export const appScript = (way: Way): Script => scriptFor(way.file, 'app', [importOf(way, 'app')]);

/**
 * The requests go to an app that an exported function makes. That function is called in a promise's callback, so that
 * the call counts as set-up and not as one of the case's direct calls.
 */
export function factoryScript(way: Way): Script {
  const setUp = ['  const app = await Promise.resolve().then(() => makeApp());'];
  return scriptFor(way.file, 'app', [importOf(way, 'makeApp')], setUp);
}
