// Runs generated programs with the fewest hooks that hooked code can do with, which only follow the running function.
import { runInNewContext } from 'node:vm';
import { withoutAddedCode } from '../../src/protocol/compiled.ts';
import { hookFlow } from '../../src/source/hooks/flow-hooks.ts';
import { canHook, hookFunction } from '../../src/source/hooks/function-hooks.ts';
import { forEachChild, isFunction } from '../../src/source/syntax/ast.ts';
import { Editor } from '../../src/source/syntax/editor.ts';
import { parse } from '../../src/source/syntax/parse.ts';

const HIDE_HOOKS = `const { toString } = Function.prototype;
Function.prototype.toString = function () { return withoutAddedCode(toString.call(this)); };`;

/** Each statement that starts with `note` first checks that its own function is the one known to run. */
function hooked(source) {
  const { program, comments } = parse(source, ['js']);
  const [editor, ancestors, owners] = [new Editor(source, comments), [], []];
  const visit = (node) => {
    const [parent, owner] = [ancestors.at(-1), owners.at(-1)];
    ancestors.push(node);
    if (isFunction(node)) {
      owners.push(canHook(node) && node);
      const role = parent.kind === 'set' ? 'setter' : parent.kind === 'constructor' ? 'constructor' : 'other';
      if (canHook(node)) hookFunction({ node, index: 0, role, liveEntry: () => '__jinsta.begin()', editor, visit });
      else forEachChild(node, visit);
      owners.pop();
    } else {
      const isNote = parent?.type === 'ExpressionStatement' && source.startsWith('note(', node.start);
      if (owner && isNote) editor.hide(node.start, `__jinsta.check(__jc,${node.start}),`);
      if (!owner || !hookFlow(node, { owner, inProbe: false, ancestors, editor, visit })) forEachChild(node, visit);
    }
    ancestors.pop();
  };
  visit(program);
  return editor.toString();
}

/** `strays` are the pieces of code that ran while another function was taken to be running. */
export async function runFollowed(source, count) {
  const strays = [];
  let current;
  const resume = (frame, value) => {
    if (!frame.isRunning) [frame.outer, frame.isRunning, current] = [current, true, frame];
    return value;
  };
  const pause = (frame, value) => {
    if (frame.isRunning) [frame.isRunning, current] = [false, frame.outer];
    return value;
  };
  const __jinsta = {
    begin: (frame = {}) => resume(frame, frame),
    check: (frame, at) => frame === current || strays.push(source.slice(Math.max(0, at - 200), at + 20)),
    resume,
    pause,
    yields: pause,
    delegate: pause,
    leave: pause,
    resolves: (_, value) => value,
    fail() {},
    list: (declared, rest) => [...declared, ...rest],
    apply: (bind, args) => bind(...args),
  };
  const evaluate = runInNewContext(`${HIDE_HOOKS}(function(){${hooked(source)};return evaluate})()`, {
    __jinsta,
    setTimeout,
    withoutAddedCode,
  });
  const outcomes = [];
  for (let i = 0; i < count; i++) {
    outcomes.push(await evaluate(i));
    if (current) strays.push(`a function of program ${i} was left running`);
    current = undefined;
  }
  return { outcomes, strays: strays.slice(0, 3) };
}
