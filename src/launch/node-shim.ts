// A shell script or a Makefile may set NODE_OPTIONS before it starts Node, and no code of jinsta's runs in between. So such
// programs find a `node` of jinsta's first on their PATH, which puts the preload back and becomes the real one.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HARVEST_VARIABLE } from '../protocol/harvest.js';
import { NOTES_NAME } from './notes.js';
import { STACK_FLAG, STACK_GROWTH, STACK_RESERVE, USUAL_STACK } from './stack-size.js';
import { PRELOAD_OPTION } from './variables.js';

export const shimFolder = (folder: string): string => join(folder, 'bin');

const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

const scriptFor = (folder: string): string => `#!/bin/sh
set -f
jinsta_preload=${quoted(PRELOAD_OPTION)} jinsta_folder=${quoted(folder)} jinsta_path= jinsta_rest=$PATH:
while [ -n "$jinsta_rest" ]; do
  jinsta_entry=\${jinsta_rest%%:*} jinsta_rest=\${jinsta_rest#*:}
  [ "$jinsta_entry/node" -ef "$0" ] || jinsta_path=$jinsta_path:$jinsta_entry
done
PATH=\${jinsta_path#:} jinsta_node=node
command -v node >/dev/null || jinsta_node=${quoted(process.execPath)}

case " $* $NODE_OPTIONS " in *' --permission '* | *' --experimental-permission '*)
  printf 'permission node %s\\n' "$*" 2>/dev/null >>"$jinsta_folder/${NOTES_NAME}"
  case $NODE_OPTIONS in *"$jinsta_preload"*)
    NODE_OPTIONS=\${NODE_OPTIONS%%"$jinsta_preload"*}\${NODE_OPTIONS#*"$jinsta_preload"}
  esac
  exec "$jinsta_node" "$@"
esac

case $NODE_OPTIONS in
  *"$jinsta_preload"*) ;;
  *) export NODE_OPTIONS="$jinsta_preload\${NODE_OPTIONS+ $NODE_OPTIONS}"
esac
export ${HARVEST_VARIABLE}="\${${HARVEST_VARIABLE}:-$jinsta_folder}"

jinsta_stack=${USUAL_STACK * STACK_GROWTH} jinsta_limit=$(ulimit -s)
if [ "$jinsta_limit" != unlimited ] && [ $((jinsta_limit - ${STACK_RESERVE})) -lt $jinsta_stack ]; then
  jinsta_stack=$((jinsta_limit - ${STACK_RESERVE}))
fi
[ $jinsta_stack -gt ${USUAL_STACK} ] && set -- "${STACK_FLAG}$jinsta_stack" "$@"
exec "$jinsta_node" "$@"
`;

export function writeShim(folder: string): void {
  if (process.platform === 'win32') return;
  mkdirSync(shimFolder(folder), { recursive: true });
  writeFileSync(join(shimFolder(folder), 'node'), scriptFor(folder), { mode: 0o700 });
}
