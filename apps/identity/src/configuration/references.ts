import {
  CONFIG_NAMESPACE,
  ConfigMap,
  isJsonObject,
  quote,
  Secret,
  type ApiObject,
  type IdentityProvider,
  type Kind,
} from '@postern/api';
import type { ObjectName } from '@postern/contracts';
import type { EventStore } from '@postern/event-store';
import { decodeText } from '@postern/files';
import type { Reference, Sources } from '../providers/provider.js';
import { parseBundle } from '../providers/request-header/chain.js';

const CA_KEY = 'ca.crt';

/** The names of the objects that a provider refers to: every field of its block that has the form `{ name }`. */
export function referencesOf(settings: IdentityProvider): string[] {
  return Object.values<unknown>(settings)
    .flatMap((block) => (isJsonObject(block) ? Object.values(block) : []))
    .flatMap((field) => (isJsonObject(field) && typeof field.name === 'string' ? field.name : []));
}

function bundleOf(bytes: Buffer, place: string): string {
  const message = `${place} is not a bundle of certificates in PEM`;
  try {
    const certificates = parseBundle(decodeText(bytes).replace(/^\s+|[^\S\n]+$/gm, ''));
    if (certificates.length > 0) return certificates.join('');
  } catch (cause) {
    throw new Error(message, { cause });
  }
  // An empty bundle must not fall back to the system's roots.
  throw new Error(message);
}

/** For a draft: `values` take the place of the Secrets and ConfigMaps of their names. */
export function withValues(stored: Sources, values: ReadonlyMap<string, string>): Sources {
  return {
    async secret(reference, key) {
      const value = values.get(reference.name);
      return value === undefined ? stored.secret(reference, key) : Buffer.from(value);
    },
    async ca(reference) {
      const value = reference && values.get(reference.name);
      return value === undefined ? stored.ca(reference) : bundleOf(Buffer.from(value), 'the CA');
    },
  };
}

type RevealSecret = (name: ObjectName) => Promise<Secret | undefined>;

/** Reads the Secrets and ConfigMaps of one provider, and remembers which versions those were. */
export class References implements Sources {
  private readonly checks: (() => Promise<boolean>)[] = [];

  constructor(
    private readonly store: Pick<EventStore, 'get'>,
    private readonly reveal: RevealSecret,
    private readonly namespace: string = CONFIG_NAMESPACE,
  ) {}

  /** Whether every object that was read is unchanged, and every missing one is still missing. */
  async areCurrent(): Promise<boolean> {
    return (await Promise.all(this.checks.map((isCurrent) => isCurrent()))).every(Boolean);
  }

  async secret({ name }: Reference, key: string): Promise<Buffer> {
    const { namespace } = this;
    const secret = (await this.read(Secret, name)) ? await this.reveal({ name, namespace }) : undefined;
    const value = secret?.data?.[key];
    if (value === undefined) throw this.missing(Secret.kind, name, secret && key);
    return Buffer.from(value, 'base64');
  }

  async ca(reference: Reference | undefined): Promise<string | undefined> {
    return reference?.name ? this.bundleIn(reference.name) : undefined;
  }

  private async bundleIn(name: string): Promise<string> {
    const map = await this.read(ConfigMap, name);
    // kubectl puts a file that is not UTF-8 into binaryData.
    const [text, binary] = [map?.data?.[CA_KEY], map?.binaryData?.[CA_KEY]];
    if (text === undefined && binary === undefined) throw this.missing(ConfigMap.kind, name, map && CA_KEY);
    const bytes = text === undefined ? Buffer.from(binary ?? '', 'base64') : Buffer.from(text);
    return bundleOf(bytes, `the key ${CA_KEY} of ConfigMap ${quote(name)}`);
  }

  private read<T extends ApiObject>(kind: Kind<T>, name: string): Promise<T | undefined> {
    const get = () => this.store.get(kind, name, this.namespace);
    const versionOf = async (object: Promise<T | undefined>) => (await object)?.metadata.resourceVersion;
    const object = get();
    this.checks.push(async () => {
      const [then, now] = await Promise.all([versionOf(object), versionOf(get())]);
      return then === now;
    });
    return object;
  }

  private missing(kind: string, name: string, key: string | undefined): Error {
    const object = `${kind} ${quote(name)} in ${this.namespace}`;
    return new Error(key ? `${object} has no key ${key}` : `${object} does not exist`);
  }
}
