import { useStack } from '@postern/testing';
import { agreement } from './agreement.suite.js';
import { explainingClusters } from './explaining-clusters.suite.js';
import { explanations } from './explanations.suite.js';
import { grantHistory } from './grant-history.suite.js';
import { grantableRoles } from './grantable-roles.suite.js';
import { history } from './history.suite.js';
import { listingsAgree } from './listings-agree.suite.js';
import { reports } from './reports.suite.js';
import { summaries } from './summaries.suite.js';
import { whatIfAndApply } from './what-if-and-apply.suite.js';
import { whatIf } from './what-if.suite.js';
import { whoCanEverywhere } from './who-can.suite.js';

const stack = useStack();

describe('an explanation', () => explanations(stack));
describe('history', () => history(stack));
describe('the roles that one can grant', () => grantableRoles(stack));
describe('what-if', () => whatIf(stack));
describe('what-if beside kubectl', () => whatIfAndApply(stack));
describe('over a series of changes', () => agreement(stack));
describe('in generated worlds', () => listingsAgree(stack));
describe('a question about a cluster', () => explainingClusters(stack));
describe('an access report', () => reports(stack));
describe('an access summary', () => summaries(stack));
describe('who-can in all projects', () => whoCanEverywhere(stack));
describe("a grant's history", () => grantHistory(stack));
