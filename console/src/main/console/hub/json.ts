/** A JSON number, digit for digit. A double would round 64-bit ids and long decimals. */
export class ExactNumber {
  readonly digits: string;

  constructor(digits: string) {
    this.digits = digits;
  }

  toJSON(): unknown {
    return (JSON as unknown as { rawJSON(text: string): unknown }).rawJSON(this.digits);
  }
}

export type Json = string | boolean | null | ExactNumber | Json[] | JsonObject;

export interface JsonObject {
  [name: string]: Json;
}

export const KEEPS_NUMBERS_EXACT = 'rawJSON' in JSON;

export function parse(text: string): Json {
  return JSON.parse(text, (_name: string, value: unknown, context?: { source?: string }) =>
    typeof value === 'number' ? new ExactNumber(context?.source ?? String(value)) : value,
  ) as Json;
}

export function isObject(json: Json | undefined): json is JsonObject {
  return typeof json === 'object' && json !== null && !Array.isArray(json) && !(json instanceof ExactNumber);
}

export function object(json: Json | undefined): JsonObject {
  return isObject(json) ? json : {};
}

export function array(json: Json | undefined): Json[] {
  return Array.isArray(json) ? json : [];
}

export function objects(json: Json | undefined): JsonObject[] {
  return array(json).filter(isObject);
}

/** A string or a number's digits; empty for anything else. */
export function text(json: Json | undefined): string {
  return typeof json === 'string' ? json : json instanceof ExactNumber ? json.digits : '';
}

export function integer(json: Json | undefined): bigint {
  return json instanceof ExactNumber ? BigInt(json.digits) : 0n;
}

/** An ISO 8601 time, or nanoseconds since 1970. Times before 1970 stand for "never". */
export function time(json: Json | undefined): Date | undefined {
  const date = new Date(json instanceof ExactNumber ? Number(integer(json) / 1_000_000n) : text(json));
  return date.getTime() > 0 ? date : undefined;
}
