import type { IdentityProvider, ProviderType } from '@postern/api';

/** One setting of a provider. `secret` and `ca` are stored in an object of their own, which the setting names. */
export type Field = {
  /** Where it is in the provider, with dots. */
  path: string;
  label: string;
  hint?: string;
  placeholder?: string;
  required?: boolean;
  advanced?: boolean;
} & (
  | { kind: 'text' | 'flag' | 'words' | 'lines' | 'pairs' | 'claims' | 'ca' }
  | { kind: 'secret'; key: string; multiline?: boolean }
  | { kind: 'choice'; choices: readonly (readonly [value: string, label: string])[] }
);

type Options = Pick<Field, 'hint' | 'placeholder' | 'required' | 'advanced'>;

const field =
  (kind: Exclude<Field['kind'], 'secret' | 'choice'>) =>
  (path: string, label: string, options?: Options): Field => ({ kind, path, label, ...options });
const text = field('text');
const flag = field('flag');
/** A list of values that have no comma or space. */
const words = field('words');
/** A list of values that may have both. */
const lines = field('lines');

const required = true;
const advanced = true;

const ca = (block: string) =>
  field('ca')(`${block}.ca`, 'CA certificates', {
    hint: "In PEM. Without any, the system's roots are trusted.",
  });

const client = (block: string): Field[] => [
  text(`${block}.clientID`, 'Client ID', { required }),
  { kind: 'secret', key: 'clientSecret', path: `${block}.clientSecret`, label: 'Client secret', required },
];

const allow = (block: string): Field[] => [
  lines(`${block}.allow.groups`, 'Allowed groups', {
    hint: "One on each line, by the provider's names. If empty, groups do not limit who can log in.",
  }),
  words(`${block}.allow.emailDomains`, 'Allowed email domains', { placeholder: 'example.org' }),
  field('claims')(`${block}.allow.claims`, 'Required claims', {
    advanced,
    hint: 'One on each line, as name=value, value.',
  }),
];

const passwordGrant = (block: string) =>
  flag(`${block}.passwordGrant`, 'Send the passwords of command-line logins to the provider', { advanced });

const GROUP_MAPPING = [
  lines('groupMapping.include', 'Groups to sync', {
    advanced,
    hint: 'One pattern on each line. * matches any text.',
  }),
  lines('groupMapping.exclude', 'Groups not to sync', { advanced }),
  text('groupMapping.prefix', 'Prefix of synced groups', {
    advanced,
    hint: 'Changing it renames the groups, but not in bindings.',
  }),
  text('groupMapping.pathSeparator', 'Replacement for / in group names', {
    advanced,
    hint: 'One of . _ + and -',
  }),
];

const RECHECK = [
  text('recheck', 'Recheck every', {
    hint: 'Such as 10m. It logs out whoever the provider no longer knows. If empty, their tokens keep working.',
  }),
  text('recheckGracePeriod', 'Grace period of rechecks', { advanced, placeholder: '4h' }),
];

const MAPPING: Field = {
  kind: 'choice',
  path: 'mappingMethod',
  label: 'At a first login',
  advanced,
  choices: [
    ['claim', 'claim: create the user, and refuse a name that is taken'],
    ['generate', 'generate: create the user, and number a name that is taken'],
    ['add', 'add: log in as the existing user of that name'],
    ['lookup', 'lookup: refuse, unless an administrator has mapped the identity'],
  ],
};
const COMMON = [
  MAPPING,
  flag('trustEmail', 'Tell applications that its email addresses are verified', { advanced }),
];

export const HTPASSWD_FILE = {
  kind: 'secret',
  key: 'htpasswd',
  multiline: true,
  path: 'htpasswd.fileData',
  label: 'htpasswd file',
  hint: 'Lines of the form user:hash, as htpasswd -B writes them.',
  required,
} satisfies Field;

interface Form {
  title: string;
  /** What a new provider starts with. */
  template: Partial<IdentityProvider> & { name: string };
  fields: Field[];
  /** Whether the provider must be told where to send browsers back. */
  hasCallback?: boolean;
}

const unset = { name: '' };
const recheck = '10m';

export const FORMS: Record<ProviderType, Form> = {
  HTPasswd: {
    title: 'Local users (HTPasswd)',
    template: { name: 'local', recheck },
    fields: [...RECHECK, MAPPING],
  },
  LDAP: {
    title: 'LDAP or Active Directory',
    template: {
      name: 'directory',
      recheck,
      ldap: {
        url: '',
        attributes: {
          id: ['entryUUID'],
          preferredUsername: ['uid'],
          name: ['displayName', 'cn'],
          email: ['mail'],
        },
      },
    },
    fields: [
      text('ldap.url', 'URL', {
        required,
        placeholder: 'ldaps://ldap.example.org/dc=example,dc=org?uid',
        hint: 'The server, the base of the search, and the attribute with the login name.',
      }),
      text('ldap.bindDN', 'Bind DN', { hint: 'Who searches. If empty, the search is anonymous.' }),
      { kind: 'secret', key: 'bindPassword', path: 'ldap.bindPassword', label: 'Bind password' },
      ca('ldap'),
      words('ldap.attributes.id', 'ID attributes', {
        required,
        hint: 'Must never change or pass to another person. For Active Directory: objectGUID.',
      }),
      words('ldap.attributes.preferredUsername', 'User name attributes', {
        hint: 'For Active Directory: sAMAccountName.',
      }),
      text('ldap.groups.baseDN', 'Base DN of groups', { hint: 'Set it to sync groups.' }),
      ...RECHECK,
      words('ldap.attributes.name', 'Full name attributes', { advanced }),
      words('ldap.attributes.email', 'Email attributes', { advanced }),
      words('ldap.additionalLoginAttributes', 'Other login attributes', { advanced }),
      text('ldap.groups.filter', 'Filter of groups', { advanced, placeholder: '(objectClass=groupOfNames)' }),
      text('ldap.groups.nameAttribute', "Attribute with a group's name", { advanced, placeholder: 'cn' }),
      words('ldap.groups.memberAttributes', "Attributes with a group's members", {
        advanced,
        placeholder: 'member',
      }),
      text('ldap.groups.userAttribute', 'Attribute by which groups list a person', {
        advanced,
        placeholder: 'dn',
      }),
      text('ldap.groups.memberOfAttribute', "Attribute with a person's groups", {
        advanced,
        hint: 'Such as memberOf.',
      }),
      {
        kind: 'choice',
        path: 'ldap.groups.nesting',
        label: 'Groups of groups',
        advanced,
        choices: [
          ['', 'Ignore them'],
          ['recursive', 'Follow them level by level'],
          ['inChain', "Use Active Directory's matching rule"],
        ],
      },
      flag('ldap.groups.includePrimaryGroup', "Include each person's primary group", { advanced }),
      ...GROUP_MAPPING,
      ...COMMON,
      flag('ldap.insecure', 'Send passwords without TLS', { advanced }),
    ],
  },
  OpenID: {
    title: 'OpenID Connect',
    hasCallback: true,
    template: {
      name: 'sso',
      recheck,
      openID: {
        issuer: '',
        clientID: '',
        clientSecret: unset,
        extraScopes: ['profile', 'email'],
        claims: { preferredUsername: ['preferred_username', 'email'], name: ['name'], email: ['email'] },
      },
    },
    fields: [
      text('openID.issuer', 'Issuer', { required, placeholder: 'https://sso.example.org' }),
      ...client('openID'),
      ca('openID'),
      words('openID.claims.groups', 'Group claims', {
        hint: 'Set it, for example to groups, to sync groups.',
      }),
      ...allow('openID'),
      ...RECHECK,
      words('openID.extraScopes', 'Scopes beside openid', { advanced }),
      words('openID.claims.id', 'ID claims', { advanced, placeholder: 'sub' }),
      words('openID.claims.preferredUsername', 'User name claims', { advanced }),
      words('openID.claims.name', 'Full name claims', { advanced }),
      words('openID.claims.email', 'Email claims', { advanced }),
      field('pairs')('openID.extraAuthorizeParameters', 'Extra parameters', {
        advanced,
        hint: 'One on each line, as name=value.',
      }),
      ...GROUP_MAPPING,
      ...COMMON,
      flag('openID.skipUserInfo', 'Read only the ID token, and not UserInfo', { advanced }),
      passwordGrant('openID'),
    ],
  },
  GitHub: {
    title: 'GitHub',
    hasCallback: true,
    template: { name: 'github', recheck },
    fields: [
      ...client('github'),
      words('github.organizations', 'Allowed organizations', {
        hint: 'Without these or teams, anyone on GitHub can log in.',
      }),
      words('github.teams', 'Allowed teams', { placeholder: 'acme/platform' }),
      flag('github.syncTeams', 'Sync teams as groups'),
      ...RECHECK,
      text('github.hostname', 'Host of GitHub Enterprise', { advanced }),
      { ...ca('github'), advanced },
      ...GROUP_MAPPING,
      ...COMMON,
    ],
  },
  GitLab: {
    title: 'GitLab',
    hasCallback: true,
    template: { name: 'gitlab', recheck },
    fields: [
      text('gitlab.url', 'URL', { required, placeholder: 'https://gitlab.com' }),
      ...client('gitlab'),
      ca('gitlab'),
      ...allow('gitlab'),
      flag('gitlab.syncGroups', 'Sync groups'),
      ...RECHECK,
      ...GROUP_MAPPING,
      ...COMMON,
      passwordGrant('gitlab'),
    ],
  },
  Google: {
    title: 'Google',
    hasCallback: true,
    template: { name: 'google', recheck },
    fields: [
      ...client('google'),
      text('google.hostedDomain', 'Workspace domain', {
        hint: 'If empty, anyone with a Google account can log in.',
      }),
      ...RECHECK,
      ...COMMON,
    ],
  },
  RequestHeader: {
    title: 'Authenticating proxy (RequestHeader)',
    template: { name: 'proxy', requestHeader: { ca: unset, headers: ['X-Remote-User'] } },
    fields: [
      text('requestHeader.loginURL', 'Login URL', {
        placeholder: 'https://proxy.example.org/oauth/authorize?${query}',
        hint: 'Where browsers log in. ${query} or ${url} stands for the request.',
      }),
      text('requestHeader.challengeURL', 'Challenge URL', { hint: 'The same for the command line.' }),
      { ...ca('requestHeader'), required, hint: "In PEM. They verify the proxy's client certificate." },
      lines('requestHeader.clientCommonNames', 'Common names of the proxy', {
        hint: 'One on each line. If empty, any certificate of that CA can log in as anyone.',
      }),
      words('requestHeader.headers', 'ID headers', { required }),
      words('requestHeader.preferredUsernameHeaders', 'User name headers', { advanced }),
      words('requestHeader.nameHeaders', 'Full name headers', { advanced }),
      words('requestHeader.emailHeaders', 'Email headers', { advanced }),
      ...COMMON,
    ],
  },
};

export const newProvider = (type: ProviderType): IdentityProvider => ({
  type,
  mappingMethod: 'claim',
  ...FORMS[type].template,
});
