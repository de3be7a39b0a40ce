// Replaces the yaml package's conversion, which searches the document for each alias, and repeats each merge.
import { isAlias, isMap, isScalar, type Alias, type ParsedNode, type YAMLMap } from 'yaml';
import { isJsonObject, isList, setOwn, type JsonObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { badRequest } from '../status.js';
import { tooDeep } from './bounds.js';
import type { DuplicateFields } from './duplicate-fields.js';
import { wordOrBoolean } from './yaml-booleans.js';

interface Anchored {
  value: unknown;
  /** How many values it expands to. Unset while its own node is being read. */
  values?: number;
}

/** Turns the nodes of one document into plain values, in one pass. An alias shares the value of its anchor. */
export class YamlValues {
  private readonly anchors = new Map<string, Anchored>();
  private aliases = 0;
  private values = 0;
  private readonly path: (string | number)[] = [];

  constructor(private readonly duplicates: DuplicateFields) {}

  of(node: ParsedNode | null): unknown {
    if (isAlias(node)) return this.resolve(node.source);
    if (!node?.anchor) return this.convert(node);
    const anchored: Anchored = { value: undefined };
    const before = this.values;
    this.anchors.set(node.anchor, anchored);
    anchored.value = this.convert(node);
    anchored.values = this.values - before;
    return anchored.value;
  }

  private resolve(name: string): unknown {
    if (++this.aliases > LIMITS.yamlAliases)
      throw badRequest(`the YAML has more than ${LIMITS.yamlAliases} aliases`);
    const anchored = this.anchors.get(name);
    if (!anchored) throw badRequest('the YAML has an alias that is unknown, or comes before its anchor');
    if (anchored.values === undefined) throw tooDeep();
    this.count(anchored.values);
    return anchored.value;
  }

  private convert(node: Exclude<ParsedNode, Alias> | null): unknown {
    this.count(1);
    if (!node) return null;
    if (isMap(node)) return this.objectOf(node);
    if (!isScalar(node)) return node.items.map((item, index) => this.at(index, item));
    const { value, type, tag } = node;
    return typeof value === 'string' && type === 'PLAIN' && !tag ? wordOrBoolean(value, this.path) : value;
  }

  private at(key: string | number, node: ParsedNode | null): unknown {
    this.path.push(key);
    const value = this.of(node);
    this.path.pop();
    return value;
  }

  private objectOf({ items }: YAMLMap.Parsed): JsonObject {
    const object: JsonObject = {};
    const written = new Set<string>();
    for (const pair of items) {
      const key = String(this.of(pair.key));
      if (key === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN') {
        this.merge(object, this.of(pair.value));
        continue;
      }
      if (written.has(key)) this.duplicates.add([...this.path, key]);
      written.add(key);
      setOwn(object, key, this.at(key, pair.value));
    }
    return object;
  }

  /** A key of the map itself wins over a merged one, and an earlier source over a later one. */
  private merge(object: JsonObject, sources: unknown): void {
    for (const source of isList(sources) ? sources : [sources]) {
      if (!isJsonObject(source)) throw badRequest('the body is not valid YAML: only maps can be merged');
      const keys = Object.keys(source);
      this.count(keys.length);
      for (const key of keys) if (!Object.hasOwn(object, key)) setOwn(object, key, source[key]);
    }
  }

  private count(values: number): void {
    this.values += values;
    if (this.values > LIMITS.values)
      throw badRequest(`the YAML expands to more than ${LIMITS.values} values through aliases and merges`);
  }
}
