import { useStack } from '@postern/testing';
import { accountsAsClients } from './protocol/accounts.suite.js';
import { authorizationEndpoint } from './protocol/authorize.suite.js';
import { clientsAndRoutes } from './protocol/clients.suite.js';
import { loginForms } from './protocol/forms.suite.js';
import { realClients } from './protocol/real-clients.suite.js';
import { reusedNames } from './protocol/reused-names.suite.js';
import { revocation } from './protocol/revocation.suite.js';
import { tokenEndpoint } from './protocol/token-endpoint.suite.js';
import { accessTokens } from './protocol/tokens.suite.js';
import { passwordsOf } from './support/requests.js';

const stack = useStack();

beforeAll(() => stack.htpasswd(passwordsOf('ana', 'ben', 'cleo', 'dora', 'emil', 'finn', 'gus')));

describe('the authorization endpoint', () => authorizationEndpoint(stack));
describe('the token endpoint', () => tokenEndpoint(stack));
describe('forms', () => loginForms(stack));
describe('clients and routes', () => clientsAndRoutes(stack));
describe('service accounts as clients', () => accountsAsClients(stack));
describe('real clients', () => realClients(stack));
describe('revocation', () => revocation(stack));
describe('under a name that is used again,', () => reusedNames(stack));
describe('access tokens', () => accessTokens(stack));
