/** What `home` would import `file` as. A file of a package goes by the package's name. */
export function specifierFor(file: string, home: string): string {
  const inPackage = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1];
  if (inPackage || file.startsWith('node:')) return inPackage ?? file;
  const [to, from] = [file.split('/'), home.split('/').slice(0, -1)];
  while (from.length > 0 && from[0] === to[0]) for (const steps of [to, from]) steps.shift();
  return ('../'.repeat(from.length) || './') + to.join('/');
}
