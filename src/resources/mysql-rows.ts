// MySQL's results as they are saved. Where a project gives `mysql2` a `typeCast` function, rows are kept
// as the server sent them, so that it runs in a replay too.

import { bytesOfContent, pack, textOrBase64, unpack } from './packing.js';
import { type Driver, type Loaded, wrap } from './seam.js';

/** What the driver's parsers, and the `field` that they hand to `typeCast`, read of a column. */
const COLUMN = 'name table schema columnType columnLength characterSet flags decimals extendedTypeName extendedFormat';
const HEADER_BYTES = 4;
const NULL_CELL = 0xfb;
const EIGHT_BYTE_LENGTH = 0xfe;

/** Several statements give a list of results. */
export const eachOf = (given: Driver, each: (part: Driver) => Driver): Driver =>
  Array.isArray(given) ? given.map((part) => eachOf(part, each)) : each(given);

const isHeader = (result: Driver): boolean => /^(ResultSetHeader|OkPacket)$/.test(result?.constructor?.name);
export const packResult = (result: Driver): Driver =>
  isHeader(result) ? { $: 'header', props: { ...result } } : pack(result);
export const unpackResult = (result: Driver, Header: new () => object): Driver =>
  result?.$ === 'header' ? Object.assign(new Header(), result.props) : unpack(result);

/** An answer with the rows as the driver gave them. */
export function givenAnswer(rows: Driver, fields: Driver): Driver {
  const columns = eachOf(fields, (field) =>
    field ? { name: field.name, type: field.columnType ?? field.type } : null,
  );
  return { rows: eachOf(rows, packResult), columns };
}

const isBinary = (command: Driver): boolean => command.constructor.name === 'Execute';

/** Has the rows' packets copied as they arrive, by result. */
export function packetsOf(command: Driver): Driver[][] {
  const packets: Driver[][] = [];
  wrap(command, 'execute', (_, [packet], call) => {
    if (command.next?.name === 'row' && !packet.isEOF() && !packet.isError()) {
      const bytes = Buffer.from(packet.buffer.subarray(packet.start, packet.end));
      packets[command._resultIndex] ??= [];
      packets[command._resultIndex]?.push(new packet.constructor(0, bytes, 0, bytes.length));
    }
    return call();
  });
  return packets;
}

const cellOf = (bytes: Buffer | null): Driver => bytes && textOrBase64(bytes);

/** With its columns' names a row is easier to read, and shows which of its values are secrets. */
export function uncastResult(command: Driver, packets: Driver[], rows: Driver[], fields: Driver[]): Driver {
  const columns = fields.map((field) => Object.fromEntries(COLUMN.split(' ').map((key) => [key, field[key]])));
  const names = fields.map(({ name }) => name);
  const hasNames = new Set([...names, '$']).size > names.length;
  const rowOf = (packet: Driver, at: number): Driver => {
    if (isBinary(command)) return { sent: packet.buffer.toString('base64', HEADER_BYTES), given: pack(rows[at]) };
    const cells = names.map(() => cellOf(packet.readLengthCodedBuffer()));
    return hasNames ? Object.fromEntries(names.map((name, i) => [name, cells[i]])) : cells;
  };
  return { columns, rows: packets.map(rowOf) };
}

function bytesOfCell(cell: Driver): Buffer {
  if (cell === null) return Buffer.of(NULL_CELL);
  const bytes = typeof cell === 'string' ? Buffer.from(cell) : bytesOfContent(cell);
  if (bytes.length < NULL_CELL) return Buffer.concat([Buffer.of(bytes.length), bytes]);
  const length = Buffer.alloc(9);
  length.writeUInt32LE(bytes.length, length.writeUInt8(EIGHT_BYTE_LENGTH));
  return Buffer.concat([length, bytes]);
}

/** The rows and fields that the driver's own parser makes of a saved result. `module` is the connection's. */
export function castResult(module: Loaded, command: Driver, config: Driver, saved: Driver): [Driver[], Driver[]] {
  const below = module.filename?.includes('/base/') ? '..' : '.';
  const load = (file: string): Driver => module.require(`${below}/${file}.js`);
  const [Packet, encodings] = [load('packets/packet'), load('constants/charset_encodings')];
  const options = { ...config, ...(command._queryOptions ?? command._executeOptions) };
  const fields = saved.columns.map((column: Driver) => ({
    ...column,
    type: column.columnType,
    encoding: encodings[column.characterSet],
  }));
  const Parser = load(isBinary(command) ? 'parsers/binary_parser' : 'parsers/text_parser')(fields, options, config);
  const parser = new Parser(fields);
  const partsOf = (row: Driver): Buffer[] =>
    isBinary(command)
      ? [Buffer.from(row.sent, 'base64')]
      : fields.map(({ name }: Driver, i: number) => bytesOfCell(row[Array.isArray(row) ? i : name]));
  const rows = saved.rows.map((row: Driver) => {
    const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...partsOf(row)]);
    return parser.next(new Packet(0, bytes, 0, bytes.length), fields, options);
  });
  return [rows, fields];
}
