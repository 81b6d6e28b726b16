// MongoDB's documents are kept as Extended JSON. The driver's own `bson` reads and writes their bytes.

import type { Driver } from './seam.js';

export interface Documents {
  read(bytes: Uint8Array): Driver;
  write(data: Driver): Uint8Array;
}

const TYPES_KEPT = { promoteValues: false, bsonRegExp: true };

/** Numbers and dates are written plainly wherever that reads back as the same type. */
function plainer(_: string, value: Driver): unknown {
  if (value?.$numberInt) return Number(value.$numberInt);
  const double = Number(value?.$numberDouble);
  if (Number.isFinite(double) && !Number.isInteger(double)) return double;
  return value?.$date?.$numberLong ? { $date: new Date(Number(value.$date.$numberLong)).toJSON() } : value;
}

interface OlderType {
  /** Its key in Extended JSON. */
  tag: string;
  toData(value: Driver): unknown;
  toValue(data: Driver): unknown;
}

/** Version 1 of `bson` has no Extended JSON. These are its types, by the names that their values carry. */
const olderTypes = (bson: Driver): Record<string, OlderType> => ({
  ObjectID: { tag: '$oid', toData: (id) => id.toHexString(), toValue: (hex) => new bson.ObjectID(hex) },
  Int32: { tag: '$numberInt', toData: ({ value }) => `${value}`, toValue: Number },
  Double: {
    tag: '$numberDouble',
    toData: ({ value }) => (Number.isInteger(value) ? value.toFixed(1) : `${value}`),
    toValue: (text) => new bson.Double(Number(text)),
  },
  Long: { tag: '$numberLong', toData: String, toValue: (text) => bson.Long.fromString(text) },
  Decimal128: { tag: '$numberDecimal', toData: String, toValue: (text) => bson.Decimal128.fromString(text) },
  Date: { tag: '$date', toData: (date) => date.toJSON(), toValue: (text) => new Date(text) },
  Timestamp: {
    tag: '$timestamp',
    toData: (time) => ({ t: time.getHighBits(), i: time.getLowBits() }),
    toValue: ({ t, i }) => new bson.Timestamp(i, t),
  },
  Binary: {
    tag: '$binary',
    toData: (bytes) => ({ base64: bytes.toString('base64'), subType: bytes.sub_type.toString(16).padStart(2, '0') }),
    toValue: ({ base64, subType }) => new bson.Binary(Buffer.from(base64, 'base64'), Number.parseInt(subType, 16)),
  },
  BSONRegExp: {
    tag: '$regularExpression',
    toData: ({ pattern, options }) => ({ pattern, options }),
    toValue: ({ pattern, options }) => new bson.BSONRegExp(pattern, options),
  },
});

function olderDocuments(bson: Driver): Documents {
  const [codec, types] = [new bson.BSON(), olderTypes(bson)];
  function extended(this: Driver, key: string, converted: unknown): unknown {
    const value = this[key];
    const type = types[typeof value?.getTime === 'function' ? 'Date' : value?._bsontype];
    return type ? { [type.tag]: type.toData(value) } : converted;
  }
  const revived = (_: string, data: Driver): unknown => {
    const type = Object.values(types).find(({ tag }) => tag in Object(data));
    return type ? type.toValue(data[type.tag]) : data;
  };
  return {
    read: (bytes) => JSON.parse(JSON.stringify(codec.deserialize(bytes, TYPES_KEPT), extended), plainer),
    write: (data) => codec.serialize(JSON.parse(JSON.stringify(data), revived)),
  };
}

export function documentsBy(bson: Driver): Documents {
  const { EJSON } = bson;
  if (!EJSON) return olderDocuments(bson);
  return {
    read: (bytes) => JSON.parse(EJSON.stringify(bson.deserialize(bytes, TYPES_KEPT), { relaxed: false }), plainer),
    write: (data) => bson.serialize(EJSON.deserialize(data, { relaxed: false })),
  };
}
