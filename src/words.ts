export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few of a list, and how many more there are. */
export function some(items: string[], most = 3): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}

function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(
        Math.min((next[j] as number) + 1, (row[j + 1] as number) + 1, (row[j] as number) + Number(a[i] !== b[j])),
      );
    }
    row = next;
  }
  return row[b.length] as number;
}

/** The known word that `word` may be a slip for. */
export function nearest(word: string, known: string[]): string | undefined {
  const scored = known.map((each) => ({ each, score: distance(word.toLowerCase(), each.toLowerCase()) }));
  const [best] = scored.sort((a, b) => a.score - b.score);
  return best && best.score <= Math.max(2, word.length / 3) ? best.each : undefined;
}
