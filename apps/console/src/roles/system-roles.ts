/** Whether a cluster role is for Postern's own parts, so that people rarely grant it. */
export const isSystemRole = (name: string) => /^(system|postern):/.test(name);
