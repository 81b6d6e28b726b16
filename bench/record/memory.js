// Records programs that make ever more distinct calls, and shows the memory of all processes beside the program's own.
//   node bench/record/memory.js
import { JINSTA, Project, peakOf } from '../workload.js';

const MOST_MIB = 500;
const FUNCTIONS = 100;

async function peak(project, command) {
  const running = project.start(command);
  const MiB = await peakOf(running, () => running.closed);
  if (running.child.exitCode !== 0) throw new Error(`${command.join(' ')} failed`);
  return Math.round(MiB);
}

const rows = {};
for (const calls of [1e4, 1e5, 1e6]) {
  const project = new Project();
  const price = (_, f) => `exports.price${f} = (n, item) => ({ item, cost: n % 7 > 3 ? n * ${f} : 0 });\n`;
  project.write('src/prices.js', Array.from({ length: FUNCTIONS }, price).join(''));
  project.write(
    'main.js',
    `const prices = Object.values(require('./src/prices.js'));
    for (let n = 0; n < ${calls}; n++) prices[n % ${FUNCTIONS}](n, 'item ' + n);`,
  );
  project.commit();
  const program = [process.execPath, 'main.js'];
  rows[`${calls} calls`] = {
    'alone, MiB': await peak(project, program),
    'recorded, MiB': await peak(project, [...JINSTA, 'record', '--', ...program]),
  };
  await project.end();
}
console.table(rows);
process.exitCode = Object.values(rows).every((row) => row['recorded, MiB'] < MOST_MIB) ? 0 : 1;
