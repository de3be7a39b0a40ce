import type { ObjectOf } from '../../kind.js';
import { LIMITS } from '../../limits.js';
import { CORE_API, defineKind, eventsOf } from '../../schema/define-kind.js';
import { base64Map, flag, textMap } from '../../schema/fields.js';
import { LAST_APPLIED_AS_DATA } from '../../schema/text-formats.js';
import { AGE } from '../../tables/age.js';
import { withoutLineBreaks } from '../../validation/base64.js';
import { checkAll, errorIf, invalidValue, tooLong } from '../../validation/field-errors.js';
import { checkImmutable, checkKeys, mapValues, sizeOf } from './data-rules.js';

export const ConfigMap = defineKind({
  ...CORE_API,
  kind: 'ConfigMap',
  shortNames: ['cm'],
  namespaced: true,
  owner: 'identity',
  storage: { type: 'log', events: eventsOf('config-map') },
  description: 'Settings that are not secret, such as the CA bundle of an identity provider.',
  fields: {
    data: textMap('Values that are text.'),
    binaryData: base64Map('Values that are not text, in base64.'),
    immutable: flag('Once set, the data cannot change.'),
  },
  textFormats: { ...LAST_APPLIED_AS_DATA, data: 'data', binaryData: 'data' },
  complete: (map) =>
    map.binaryData ? { ...map, binaryData: mapValues(map.binaryData, withoutLineBreaks) } : map,
  validate(map, previous) {
    const { data = {}, binaryData = {} } = map;
    return [
      ...checkKeys('data', data),
      ...checkKeys('binaryData', binaryData),
      ...checkAll(Object.keys(binaryData), (key) =>
        Object.hasOwn(data, key)
          ? [invalidValue(`data[${key}]`, key, 'duplicate of key present in binaryData')]
          : [],
      ),
      ...errorIf(
        sizeOf(data, 'utf8') + sizeOf(binaryData, 'base64') > LIMITS.dataBytes,
        tooLong('data', LIMITS.dataBytes),
      ),
      ...checkImmutable(map, previous, ['immutable', 'data', 'binaryData']),
    ];
  },
  columns: [
    {
      name: 'Data',
      type: 'integer',
      cell: ({ data = {}, binaryData = {} }) => Object.keys(data).length + Object.keys(binaryData).length,
    },
    AGE,
  ],
});
export type ConfigMap = ObjectOf<typeof ConfigMap>;
