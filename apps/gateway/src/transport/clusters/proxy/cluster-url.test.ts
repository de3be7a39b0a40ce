import { actionOf, isStream } from './cluster-action.js';
import { parseClusterUrl } from './cluster-url.js';

function parse(line) {
  const [method, url] = line.split(/ (.*)/s);
  return parseClusterUrl(method, `/clusters/east${url}`);
}

const PODS = '/api/v1/namespaces/shop/pods';
const pods = { group: '', resource: 'pods', namespace: 'shop' };
const namespace = { group: '', resource: 'namespaces', namespace: 'shop', name: 'shop' };

describe('a URL under /clusters/<name>', () => {
  it.each([
    ['GET ', { verb: 'get', path: '/' }],
    ['GET ?timeout=32s', { verb: 'get', path: '/' }],
    ['HEAD /version', { verb: 'head', path: '/version' }],
    ['GET /api/v1/', { verb: 'get', path: '/api/v1/' }],
    ['POST /apis/apps/v1', { verb: 'post', path: '/apis/apps/v1' }],
    ['GET /openapi/v3/apis/apps/v1', { verb: 'get', path: '/openapi/v3/apis/apps/v1' }],
    ['GET /api/v1/nodes', { verb: 'list', group: '', resource: 'nodes' }],
    ['GET /apis/apps/v1/deployments/', { verb: 'list', group: 'apps', resource: 'deployments' }],
    ['GET /api/v1/namespaces/shop', { verb: 'get', ...namespace }],
    ['PUT /api/v1/namespaces/shop/finalize', { verb: 'update', subresource: 'finalize', ...namespace }],
    [`POST ${PODS}`, { verb: 'create', ...pods }],
    [`DELETE ${PODS}?fieldSelector=metadata.name=a`, { verb: 'deletecollection', ...pods }],
    [`DELETE ${PODS}/a`, { verb: 'delete', name: 'a', ...pods }],
    [`GET ${PODS}/a?watch=true`, { verb: 'get', name: 'a', ...pods }],
    [`GET ${PODS}/a/proxy/b/c`, { verb: 'get', name: 'a', subresource: 'proxy', ...pods }],
    ['GET /%61pi/v1/n%61mespaces/sh%6fp/pods', { verb: 'list', ...pods }],
    [`GET ${PODS}?watch`, { verb: 'watch', ...pods }],
    [`HEAD ${PODS}?w%61tch=True`, { verb: 'watch', ...pods }],
    [`GET ${PODS}?watch=FALSE`, { verb: 'list', ...pods }],
    [`GET ${PODS}??watch=true`, { verb: 'list', ...pods }],
    [`GET ${PODS}?fieldSelector=metadata.name%3Da`, { verb: 'list', name: 'a', ...pods }],
    [`GET ${PODS}?fieldSelector=+metadata.name=a`, { verb: 'list', ...pods }],
    [`GET ${PODS}?fieldSelector=metadata.name!=a`, { verb: 'list', ...pods }],
    ['GET /api/v1/watch/namespaces/shop/pods/a', { verb: 'watch', name: 'a', ...pods }],
    ['GET /api/v1/watch/namespaces/shop/pods?fieldSelector=metadata.name=a', { verb: 'watch', ...pods }],
  ])('reads %s', (line, attributes) => expect(parse(line).attributes).toEqual(attributes));

  it('keeps the rest of the URL as it was sent', () => {
    expect(parse('GET /apis/apps/v1/x/a%3Ab?c=%2F+d')).toMatchObject({
      cluster: 'east',
      url: '/apis/apps/v1/x/a%3Ab?c=%2F+d',
      path: '/apis/apps/v1/x/a:b',
      version: 'v1',
    });
  });

  it.each([
    ['GET /../west/api', 'the segment ".."'],
    [`GET ${PODS}/%2e%2E/secrets`, 'the segment ".."'],
    [`GET ${PODS}/./a`, 'the segment "."'],
    [`GET ${PODS}/a%2Fexec`, 'an encoded slash'],
    [`GET ${PODS}/%252e%252e`, 'percent sign'],
    [`GET ${PODS}/a%00`, 'control character'],
    [`GET ${PODS}/a\\exec`, 'a backslash'],
    ['GET //api/v1/secrets', 'an empty segment'],
    ['GET /api/v1/namespaces//secrets', 'an empty segment'],
    [`GET ${PODS}//`, 'an empty segment'],
    [`GET ${PODS}/a#/exec`, 'must be percent-encoded'],
    [`GET ${PODS}/é`, 'must be percent-encoded'],
    [`GET ${PODS}/%ff`, 'the path has a broken percent-encoding'],
    [`GET ${PODS}?fieldSelector=metadata.name=a%`, 'the query has a broken percent-encoding'],
    [`GET ${PODS}?fieldSelector=metadata.name=a;b`, 'a semicolon'],
    [`GET ${PODS}?watch=0&watch=1`, 'watch more than once'],
    [`GET ${PODS}?fieldSelector=&fieldSelector=metadata.name=a`, 'fieldSelector more than once'],
    [`GET ${PODS}?watch=fal%C5%BFe`, 'watch must be true or false'],
    ['GET /api/v1/proxy/namespaces/shop/pods/a', 'the prefix /proxy/'],
    ['POST /api/v1/watch/namespaces/shop/pods', 'the prefix /watch/'],
    ['GET /api/v1/watch', 'the prefix /watch/'],
    ['GET %2F../api', 'the name of a cluster'],
    ['OPTIONS /api', 'the method OPTIONS'],
  ])('refuses %s', (line, message) => expect(() => parse(line)).toThrow(message));

  it('refuses a query that Go would ignore', () => {
    expect(() => parse(`GET ${PODS}?fieldSelector=metadata.name=a${'&'.repeat(10_000)}`)).toThrow(
      'parameters',
    );
  });
});

describe('what a request does', () => {
  const upgrade = { upgrade: 'websocket' };
  it.each([
    [`GET ${PODS}/a/exec`, upgrade, true, true],
    [`GET ${PODS}/a/proxy`, upgrade, true, true],
    [`POST ${PODS}/a/portforward`, upgrade, false, true],
    [`GET ${PODS}/a/log`, upgrade, false, true],
    [`GET ${PODS}?watch=1`, upgrade, false, true],
    [`PATCH ${PODS}/a`, { 'content-type': 'Application/Apply-Patch+cbor; x=y' }, true, false],
    [`PATCH ${PODS}/a/status`, { 'content-type': 'application/apply-patch+yaml' }, false, false],
    [`PATCH ${PODS}/a`, { 'content-type': 'application/merge-patch+json' }, false, false],
    [`PUT ${PODS}/a`, {}, false, false],
    ['PUT /api/v1/namespaces/shop/services/a', {}, true, false],
    ['GET /version', {}, false, false],
  ])('%s with %j: also creates %s, is a stream %s', (line, headers, alsoCreates, streams) => {
    const url = parse(line);
    expect([actionOf(url, headers).alsoCreates, isStream(url)]).toEqual([alsoCreates, streams]);
  });
});
