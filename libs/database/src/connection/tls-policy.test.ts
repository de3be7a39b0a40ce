import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseDatabaseUrl } from './database-url.js';
import { tlsPolicyOf } from './tls-policy.js';

function policyOf(parameters, environment = {}) {
  const { tls, host } = parseDatabaseUrl(`postgres://db/a?${parameters}`, environment);
  return tlsPolicyOf(tls, host, environment);
}

const VERIFIED = { attempts: [true], verifies: 'ca and host' };

it('checks as much as version 0.1 did, or else warns', () => {
  const modes = ['allow', 'prefer', 'require', 'verify-ca', 'verify-full'].map((mode) => `sslmode=${mode}`);
  for (const mode of [...modes, 'ssl=true', 'ssl=1', 'sslcert=a&sslkey=b', 'sslnegotiation=direct']) {
    for (const roots of ['', '&sslrootcert=ca']) {
      const { attempts, verifies, warning } = policyOf(mode + roots);
      if (modes.slice(0, 4).includes(mode) && mode + roots !== 'sslmode=verify-ca')
        expect(warning).toMatch(new RegExp(`^${mode} .*use sslmode=verify-full`));
      else expect({ mode, attempts, verifies, warning }).toEqual({ mode, ...VERIFIED });
    }
  }
});

it.each([
  ['', { attempts: [true, false], verifies: 'nothing', warning: undefined }],
  ['ssl=0', { attempts: [false] }],
  ['sslrootcert=system', VERIFIED],
  ['sslmode=require&host=/run/postgresql', { attempts: [false] }],
])('reads "%s"', (parameters, policy) => {
  expect(policyOf(parameters)).toMatchObject(policy);
});

it.each([
  ['sslmode=required', 'sslmode cannot be "required": use one of disable, allow'],
  ['sslmode=require&sslrootcert=system', 'too weak for sslrootcert=system'],
  ['sslmode=verify-ca&sslrootcert=system', 'too weak for sslrootcert=system'],
  ['sslmode=require&sslcert=a', 'needs both sslcert and sslkey'],
  ['sslmode=prefer&sslnegotiation=direct', 'cannot fall back'],
])('refuses %s', (parameters, problem) => {
  expect(() => policyOf(parameters)).toThrow(problem);
});

it('warns that a CA without a mode does not prevent plain text', () => {
  expect(policyOf('', { PGSSLROOTCERT: 'ca.crt' }).warning).toContain('may connect without TLS');
  expect(policyOf('').warning).toBeUndefined();
});

it('finds the CA in ~/.postgresql', async () => {
  const HOME = await mkdtemp(join(tmpdir(), 'postern-home-'));
  const sslrootcert = join(HOME, '.postgresql', 'root.crt');
  await mkdir(join(HOME, '.postgresql'));
  await writeFile(sslrootcert, '');
  const policy = policyOf('sslmode=require', { HOME });
  await rm(HOME, { recursive: true });
  expect(policy).toMatchObject({ verifies: 'ca', files: { sslrootcert } });
});
