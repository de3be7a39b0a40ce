import { SYSTEM_PROJECTS } from './well-known.js';

/** A project of one of these names, or that begins with one and a hyphen, is a system project. */
export const RESERVED_PROJECT_WORDS: readonly string[] = ['openshift', 'kubernetes', 'kube'];

export const DEDICATED_PROJECTS = [SYSTEM_PROJECTS.dedicatedAdmin, SYSTEM_PROJECTS.dedicatedReader];

/** Returns why the name is reserved, if it is. Nobody may request a project with such a name. */
export function whyReserved(name: string): string | undefined {
  if ([...RESERVED_PROJECT_WORDS, ...DEDICATED_PROJECTS].includes(name))
    return `cannot request a project with the name "${name}"`;
  const prefix = RESERVED_PROJECT_WORDS.find((word) => name.startsWith(`${word}-`));
  return prefix && `cannot request a project starting with "${prefix}-"`;
}

/** Dedicated administrators administer these, and no others. */
export const isUserProject = (name: string) => name !== 'default' && !whyReserved(name);
