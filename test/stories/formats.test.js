import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Project, ROOT } from '../support/project.js';

test('probes and recorded calls in format 2 stay green, and still guard their code', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-2-recorded'), project.root, { recursive: true });
  assert.equal(project.report('check --strict').of('same').length, project.records().filter(({ fn }) => fn).length);
  const faults = [
    ['count >= 10', 'count > 10', 'price'],
    ['float * 100', 'float * 10', 'Till'],
    ['this.cents += cents', 'this.cents -= cents', 'Till.ring'],
    ['new Till(0)', 'new Till(1)', 'Till.empty'],
    ['item.name ?', '!item.name ?', 'label'],
    ['gross - tax', 'gross + tax', 'net'],
    ['cents * rates', 'cents + rates', 'convert'],
    ['at + 1', 'at + 2', '(anonymous)'],
    ['200 : 404', '201 : 404', '$request'],
  ];
  for (const [from, to, name] of faults) {
    const regressed = project.checkWith('shop.js', from, to, 1).names('regressed');
    assert.ok(regressed.includes(name), `${to}: ${regressed}`);
  }
  project.checkWith('shop.js', 'Math.round(cents / 5) * 5', '5 * Math.round(cents / 5)', 0);
});

test('a probe, recorded calls, a history and a request in format 3 stay green, and still guard their code', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-3'), project.root, { recursive: true });
  assert.equal(project.report('check --strict').of('same').length, project.records().filter(({ fn }) => fn).length);
  const faults = [
    ['shop.js', '.trim()', '', 'label'],
    ['shop.js', 'count >= 10', 'count > 10', 'price'],
    ['index.js', '{ price, Till };', '{ price: () => 0, Till };', 'price'],
    ['shop.js', '#cents += cents', '#cents -= cents', 'Till.total'],
    ['shop.js', "'sale'", "'refund'", 'listener'],
    ['server.js', '* rate', '+ rate', '$request'],
    ['server.js', 'rates/eur', 'rates/usd', '$request'],
  ];
  for (const [file, from, to, name] of faults) {
    const regressed = project.checkWith(file, from, to, 1).names('regressed');
    assert.ok(regressed.includes(name), `${to}: ${regressed}`);
  }
  project.checkWith('shop.js', 'float * 100', '100 * float', 0);
});
