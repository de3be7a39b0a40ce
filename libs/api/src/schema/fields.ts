// Builders for the fields of a kind. `prune` removes empty strings, lists and maps before these schemas see them.
import { z } from 'zod';
import { LIMITS } from '../limits.js';
import type { JsonSchema } from './json-schema.js';

/** Required. */
export const text = (description: string) => z.string().describe(description);
export const optionalText = (description: string) => z.string().optional().describe(description);
export const textOr = (fallback: string, description: string) =>
  z.string().default(fallback).describe(description);

export const oneOf = <const T extends readonly string[]>(values: T, description: string) =>
  z.enum(values).describe(description);

export const flag = (description: string) => z.boolean().optional().describe(description);

/** A whole number that is not negative. */
export const count = (description: string) =>
  z.int().min(0, 'must be greater than or equal to 0').optional().describe(description);

export const time = (description: string) =>
  z.iso.datetime({ offset: true, error: 'must be an RFC 3339 time' }).optional().describe(description);

/** Empty when absent. */
export const list = <T extends z.ZodType>(item: T, description: string) =>
  z
    .array(item)
    .default(() => [])
    .describe(description);
export const optionalList = <T extends z.ZodType>(item: T, description: string) =>
  z.array(item).optional().describe(description);

export const texts = (description: string) => list(z.string(), description);
export const optionalTexts = (description: string) => optionalList(z.string(), description);

/** A name or an attribute in a review. */
const reviewString = z.string().max(LIMITS.reviewTextLength);
export const reviewText = (description: string) => reviewString.describe(description);
export const optionalReviewText = (description: string) => reviewString.optional().describe(description);
export const optionalReviewTexts = (description: string) =>
  optionalList(nullAsEmpty(reviewString), description);

/** For a field whose empty list means something different from an absent one, so that `prune` keeps it. */
export const keepEmpty = <T extends z.ZodType>(field: T) => field.meta({ ...field.meta(), nullable: true });
export const textsOrUnset = (description: string) => keepEmpty(optionalTexts(description));

/** For an element of a list that may be null, which `prune` reads as "" or {}. That must not allow anything more. */
export const nullAsEmpty = <T extends z.ZodType>(item: T) => item.meta({ ...item.meta(), nullable: true });

/** Required. Add `.optional()`, or `.prefault({})` to fill it with its defaults. */
export const struct = <Shape extends z.ZodRawShape>(description: string, shape: Shape) =>
  z.object(shape).describe(description);

/** The `status` of a review, which only the response has. */
export const reviewStatus = <Shape extends z.ZodRawShape>(shape: Shape) =>
  struct('The result.', shape).optional();

/** Accepts any value, without validation. */
export const anything = (description: string) => z.unknown().optional().describe(description);

// z.record would lose the key `__proto__`, which is a legal key of a Secret. `prune` checks the values.
const mapOf = <T>(additionalProperties: JsonSchema, description: string) =>
  z.custom<Record<string, T>>().meta({ type: 'object', additionalProperties, description }).optional();

export const textMap = (description: string) => mapOf<string>({ type: 'string' }, description);
export const base64Map = (description: string) =>
  mapOf<string>({ type: 'string', format: 'byte' }, description);
export const textsMap = (description: string) =>
  mapOf<string[]>({ type: 'array', items: { type: 'string' } }, description);

export const objectReference = (description: string) =>
  struct(description, {
    apiVersion: optionalText('The API version of the object.'),
    kind: optionalText('The kind of the object.'),
    namespace: optionalText('The namespace of the object.'),
    name: optionalText('The name of the object.'),
    uid: optionalText('The UID of the object.'),
    resourceVersion: optionalText('The version of the object.'),
    fieldPath: optionalText('A part of the object.'),
  });

export const condition = struct('One aspect of the state.', {
  type: text('What the condition is about.'),
  status: text('True, False or Unknown.'),
  reason: optionalText('The cause, as one word.'),
  message: optionalText('The cause, for people.'),
  lastTransitionTime: time('When the status last changed.'),
});

export const labelSelector = (description: string) =>
  struct(description, {
    matchLabels: textMap('Labels that must all be present with these values.'),
    matchExpressions: optionalList(
      z.object({
        key: text('The label.'),
        operator: oneOf(['In', 'NotIn', 'Exists', 'DoesNotExist'], 'How the label relates to the values.'),
        values: optionalTexts('Required by In and NotIn, and not allowed otherwise.'),
      }),
      'Requirements that must all hold.',
    ),
  });
