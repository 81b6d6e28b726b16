// A process that does nothing but stand in jinsta's process group, and say which signals it gets. Node doesn't tell where
// a signal was sent, and one that went to the whole group has reached the command already.
// Its arguments are the signals. It answers each line of input with an empty one, once it has told all that came before.

const say = (line: string): unknown => process.stdout.write(`${line}\n`);

for (const signal of process.argv.slice(2)) process.on(signal, () => say(signal));
process.stdout.on('error', () => process.exit());
process.stdin.on('data', (lines) => setTimeout(() => process.stdout.write(lines), 1));
say('');
