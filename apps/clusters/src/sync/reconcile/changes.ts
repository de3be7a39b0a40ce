import { isSameJson } from '@postern/api';
import type { Manifest } from '@postern/clusters';
import { pathOf } from '@postern/clusters';
import { isKubernetesError } from '../../connection/errors.js';
import type { KubernetesClient } from '../../connection/kubernetes-client.js';
import { isRoleCopy, nameOf, type ClusterObject } from '../rules/cluster-object.js';
import { isGenuineBinding } from '../rules/copy-manifests.js';
import { corrected, differences } from '../rules/differences.js';

/** A cluster, for as long as its Cluster has the same `spec`. */
export interface Target {
  client: KubernetesClient;
  /** Aborts when the `spec` changes, so nothing is written after a pause has been seen. */
  signal: AbortSignal;
  isPaused: boolean;
}

export interface Found {
  kind: string;
  collection: string;
  object: ClusterObject;
}

/** Makes every write of one reconciliation, and records what came of them. Each method says whether it succeeded. */
export class Changes {
  /** What is not as it should be. */
  readonly problems: string[] = [];
  /** What someone else had changed in the cluster, and is right again. */
  readonly repairs: string[] = [];
  /** The cluster refused a write, and may accept it later. */
  wasRefused = false;
  /** An object had changed since it was read. */
  hadConflict = false;

  /** `deleted` has the names of objects that were seen to disappear. */
  constructor(
    private readonly target: Target,
    private readonly deleted: ReadonlySet<string>,
  ) {}

  /** Makes an object as wanted. If it was not `found`, it may still exist without Postern's label. */
  async put(manifest: Manifest, found: ClusterObject | undefined): Promise<boolean> {
    if (found) return this.correct(manifest, found);
    const { client, signal } = this.target;
    const { collection, object } = manifest;
    let existing: ClusterObject | undefined;
    const succeeded = await this.create(manifest, async () => {
      existing = await client.get<ClusterObject>(pathOf(collection, object), { signal });
      return existing !== undefined;
    });
    return existing ? this.correct(manifest, existing) : succeeded;
  }

  /** If the name is taken, that is a conflict, unless `isExpected` says otherwise. */
  create({ collection, object }: Manifest, isExpected?: () => Promise<boolean>): Promise<boolean> {
    const { client, signal } = this.target;
    const name = nameOf(object.kind, object.metadata);
    return this.attempt(`create ${name}`, async () => {
      try {
        await client.create(collection, object, { signal });
        if (this.deleted.has(name)) this.repairs.push(`${name} was deleted`);
      } catch (error) {
        if (!(isKubernetesError(error, 'AlreadyExists') && (await isExpected?.()))) throw error;
      }
    });
  }

  /** Sets labels of this very version, and removes those that are `null`. */
  label({ kind, collection, object }: Found, labels: Record<string, string | null>): Promise<boolean> {
    const { client, signal } = this.target;
    const { uid, resourceVersion } = object.metadata;
    return this.attempt(`change the labels of ${nameOf(kind, object.metadata)}`, () =>
      client.patch(pathOf(collection, object), { metadata: { uid, resourceVersion, labels } }, { signal }),
    );
  }

  /** Deletes this very version, never an object that has replaced it or that someone has relabelled since. */
  delete({ kind, collection, object }: Found): Promise<boolean> {
    const { client, signal } = this.target;
    const { uid, resourceVersion } = object.metadata;
    return this.attempt(`delete ${nameOf(kind, object.metadata)}`, () =>
      client.delete(pathOf(collection, object), { uid, resourceVersion }, { signal }),
    );
  }

  private async correct(manifest: Manifest, found: ClusterObject): Promise<boolean> {
    const { client, signal } = this.target;
    const { collection, object } = manifest;
    const fields = differences(object, found);
    if (fields.length === 0) return true;
    const name = nameOf(object.kind, object.metadata);
    const repaired = () => this.repairs.push(`${name} had a change in its ${fields.join(' and ')}`);

    // A binding's role cannot change. Postern must not delete its own account's binding, which it could not restore.
    if (fields.includes('roleRef') && isRoleCopy(object)) {
      const isReplaced =
        (await this.delete({ kind: object.kind, collection, object: found })) &&
        (await this.create(manifest));
      if (isReplaced) repaired();
      return isReplaced;
    }
    // A group's name follows the project's UID and label, so this is Postern's own change.
    const isRenaming = isSameJson(fields, ['subjects']) && isGenuineBinding(found);
    return this.attempt(`restore the ${fields.join(' and ')} of ${name}`, async () => {
      const path = pathOf(collection, object);
      const { metadata } = await client.replace<ClusterObject>(path, corrected(object, found), { signal });
      // The same version means that the cluster only adds a default that Postern does not know.
      if (!isRenaming && metadata.resourceVersion !== found.metadata.resourceVersion) repaired();
    });
  }

  private async attempt(change: string, write: () => Promise<unknown>): Promise<boolean> {
    if (this.target.isPaused) {
      this.problems.push(`the cluster is paused, so Postern does not ${change}`);
      return false;
    }
    try {
      await write();
      return true;
    } catch (error) {
      // These say nothing about the object.
      if (!isKubernetesError(error) || [401, 429].includes(error.code)) throw error;
      this.wasRefused = true;
      this.hadConflict ||= [404, 409].includes(error.code);
      this.problems.push(`cannot ${change}: ${error.message}`);
      return false;
    }
  }
}
