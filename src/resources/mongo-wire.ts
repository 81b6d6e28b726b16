// MongoDB's messages as bytes. They are the same in every version of the driver.

const OP_REPLY = 1;
const OP_MSG = 2013;
/** A length, the message's id, the id that it answers, and its kind. */
const HEADER = 16;
const FLAGS = 4;

export interface WireCommand {
  document: Buffer;
  /** Lists of documents that travel beside the command, by the field that they belong in. */
  sequences: [field: string, documents: Buffer[]][];
}

/** A message, a section and a document each start with their length. */
const pieceAt = (bytes: Buffer, at: number): Buffer => bytes.subarray(at, at + bytes.readInt32LE(at));

/** The first message, once all of it is there. */
export const firstMessage = (bytes: Buffer): Buffer | undefined =>
  bytes.length >= HEADER && bytes.length >= bytes.readInt32LE(0) ? pieceAt(bytes, 0) : undefined;

function sequenceIn(section: Buffer): WireCommand['sequences'][number] {
  const nameEnd = section.indexOf(0, 4);
  const documents: Buffer[] = [];
  for (let at = nameEnd + 1; at < section.length; at += section.readInt32LE(at)) documents.push(pieceAt(section, at));
  return [section.toString('utf8', 4, nameEnd), documents];
}

/** Nothing for a message of the older kind, in which drivers only greet a server. */
export function commandIn(message: Buffer): WireCommand | undefined {
  if (message.readInt32LE(12) !== OP_MSG) return undefined;
  const command: WireCommand = { document: message, sequences: [] };
  for (let at = HEADER + FLAGS; at < message.length; at += 1 + message.readInt32LE(at + 1)) {
    if (message[at] === 0) command.document = pieceAt(message, at + 1);
    else command.sequences.push(sequenceIn(pieceAt(message, at + 1)));
  }
  return command;
}

/** The document in a reply, whose header is cut off. */
export const documentIn = (body: Buffer): Buffer => pieceAt(body, FLAGS + 1);

export function replyTo(request: Buffer, document: Uint8Array): Buffer {
  const isOlderKind = request.readInt32LE(12) !== OP_MSG;
  // The older kind has a cursor's id and a place, and then how many documents follow.
  const head = Buffer.alloc(HEADER + FLAGS + (isOlderKind ? 16 : 1));
  head.writeInt32LE(head.length + document.length, 0);
  head.writeInt32LE(request.readInt32LE(4), 8);
  head.writeInt32LE(isOlderKind ? OP_REPLY : OP_MSG, 12);
  if (isOlderKind) head.writeInt32LE(1, head.length - 4);
  return Buffer.concat([head, document]);
}
