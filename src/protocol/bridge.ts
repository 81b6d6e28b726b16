// What the platform in the isolate and Node's side of the bridge say to each other.

export type BridgeReply = { value: unknown } | { error: { name: string; message: string; code?: string } };

/** What one of Node's modules exports: `true` for a function, and the members of an object or the value of a constant. */
export interface Shape {
  [key: string]: true | { members: Shape } | { constant: unknown };
}
