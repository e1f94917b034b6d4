// Stripe's parameters are form-encoded: every value arrives as text, and the empty text means "unset".
import type Stripe from 'stripe';
import { z } from 'zod';
import { invalid, missing, type Refusal } from './errors.js';

const CURRENCIES = new Set(Intl.supportedValuesOf('currency').map((code) => code.toLowerCase()));
const MAX_METADATA_KEYS = 50;

export const text = z.string().min(1).max(5000);
export const integer = z
  .string()
  .regex(/^-?\d{1,15}$/, 'Invalid integer')
  .transform(Number);
export const natural = integer.pipe(z.number().min(0));
export const positive = integer.pipe(z.number().min(1));
export const boolean = z.enum(['true', 'false']).transform((value) => value === 'true');
export const webUrl = text.refine(
  (value) => URL.canParse(value) && /^https?:/i.test(value),
  'Not a valid URL',
);
export const email = text.regex(/^[^@\s]+@[^@\s]+$/, 'Invalid email address');
export const currency = text.toLowerCase().refine((code) => CURRENCIES.has(code), 'Invalid currency');
export const toggle = z.strictObject({ enabled: boolean });
export const metadata = clearable(z.record(z.string().max(40), z.string().max(500))).optional();

/** A parameter that the empty text sets to null. */
export function clearable<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema> | null> {
  return z.preprocess((value) => (value === '' ? null : value), schema.nullable());
}

const addressLine = clearable(text).default(null);
export const address: z.ZodType<Stripe.Address> = z.strictObject({
  city: addressLine,
  country: clearable(text.toUpperCase()).default(null),
  line1: addressLine,
  line2: addressLine,
  postal_code: addressLine,
  state: addressLine,
});

/** Keys are merged; an empty value removes its key, and null removes them all. */
export function mergeMetadata(
  current: Stripe.Metadata | null,
  changes: Stripe.Metadata | null | undefined,
): Stripe.Metadata {
  if (changes === null) return {};
  const entries = Object.entries({ ...current, ...changes }).filter(([, value]) => value !== '');
  if (entries.length > MAX_METADATA_KEYS) {
    throw invalid(`Metadata can have up to ${MAX_METADATA_KEYS} keys.`, { param: 'metadata' });
  }
  return Object.fromEntries(entries);
}

export function parse<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input ?? {}, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  throw issue ? refusalFor(issue) : result.error;
}

function refusalFor(issue: z.core.$ZodIssue): Refusal {
  if (issue.code === 'unrecognized_keys') {
    const param = bracketed([...issue.path, ...issue.keys.slice(0, 1)]);
    return invalid(`Received unknown parameter: ${param}`, { code: 'parameter_unknown', param });
  }
  const param = bracketed(issue.path) || 'request';
  if (issue.input === undefined) return missing(param);
  if (issue.input === '') {
    return invalid(`You passed an empty string for '${param}', which cannot be unset.`, {
      code: 'parameter_invalid_empty',
      param,
    });
  }
  if (issue.message === 'Invalid integer' || typeof issue.input === 'number') {
    return invalid(`Invalid ${param}: ${issue.message}`, { code: 'parameter_invalid_integer', param });
  }
  if (issue.message === 'Not a valid URL') return invalid(issue.message, { code: 'url_invalid', param });
  if (issue.message === 'Invalid email address')
    return invalid(issue.message, { code: 'email_invalid', param });
  return invalid(`Invalid ${param}: ${issue.message}`, { param });
}

function bracketed(path: PropertyKey[]): string {
  return path.map((key, depth) => (depth === 0 ? String(key) : `[${String(key)}]`)).join('');
}
