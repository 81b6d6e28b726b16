/** The order of attributes means no more than that of keys. */
export function withSortedAttributes(html: string): string {
  const sorted = (attributes: string): string =>
    `${attributes
      .match(/ [^\s="]+="[^"]*"/g)
      ?.sort()
      .join('')}`;
  return html.replace(/(?<=<[\w:-]+)(?: [^\s="<>]+="[^"]*")+/g, sorted);
}

export const withoutComments = (html: string): string => html.replace(/<!--.*?-->/gs, '');
