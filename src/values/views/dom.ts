import type { View } from './view.js';

interface DomValue extends ArrayLike<unknown> {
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

function htmlOf(node: DomValue): string {
  const markup = node.documentElement?.outerHTML ?? node.outerHTML;
  if (markup !== undefined) return markup;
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
