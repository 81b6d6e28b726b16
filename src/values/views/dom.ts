import type { View } from './view.js';

interface Control {
  type: string;
  value: string;
  checked: boolean;
  textContent: string;
  querySelectorAll(selector: string): Iterable<{ selected: boolean; value: string }>;
  hasAttribute(name: string): boolean;
  getAttribute(name: string): string | null;
}

interface DomValue extends ArrayLike<unknown> {
  matches(selector: string): boolean;
  querySelectorAll(selector: string): Iterable<Control>;
  nodeType?: number;
  outerHTML?: string;
  documentElement?: DomValue;
  childNodes: Iterable<DomValue>;
  textContent: string;
  stopPropagation?: unknown;
  type: string;
  key?: string;
  detail?: unknown;
}

const COMMENT = 8;

const CONTROLS = 'input,textarea,select';
const CONTROL_TAG = /<(?:input|textarea|select)(?:\s(?:"[^"]*"|[^">])*)?(?=>)/g;

/** What was typed or ticked is no part of the markup, and is added where it differs from what the markup says. */
function stateOf(control: Control): string {
  const { value, checked, type } = control;
  if (type === 'checkbox' || type === 'radio')
    return checked === control.hasAttribute('checked') ? '' : ` .checked=${checked}`;
  if (type === 'select-multiple') {
    const chosen = [...control.querySelectorAll('option')].filter(({ selected }) => selected);
    return ` .value=${JSON.stringify(chosen.map((option) => option.value))}`;
  }
  const written = type === 'textarea' ? control.textContent : (control.getAttribute('value') ?? '');
  return value === written ? '' : ` .value=${JSON.stringify(value)}`;
}

function htmlOf(node: DomValue): string {
  const element = node.documentElement ?? node;
  if (element.outerHTML !== undefined) {
    const controls = [
      ...(element.matches(CONTROLS) ? [element as unknown as Control] : []),
      ...element.querySelectorAll(CONTROLS),
    ];
    return element.outerHTML.replace(
      CONTROL_TAG,
      (tag) => tag + (controls[0] ? stateOf(controls.shift() as Control) : ''),
    );
  }
  const children = [...node.childNodes];
  if (children.length > 0) return children.map(htmlOf).join('');
  return node.nodeType === COMMENT ? `<!--${node.textContent}-->` : node.textContent;
}

/** A node is its HTML, a list of nodes is an array, and an event is what kind it is. */
export const dom: View = (realm, value) => {
  const given = value as DomValue;
  if (given.nodeType) return { type: 'HTML', content: htmlOf(given) };
  if (!given.stopPropagation) return { as: realm.array(given) };
  const { type, key, detail } = given;
  return { as: Object.assign(realm.object(), { event: type }, key && { key }, detail && { detail }) };
};
