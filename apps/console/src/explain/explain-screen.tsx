import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';
import { queries, useCan } from '../api/queries.js';
import { create } from '../api/request.js';
import { clusterRoleBindings, explanations, roleBindings, whoCanReviews } from '../api/resources.js';
import type { Resource } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { POLL_INTERVAL_MS, useRefetchOn } from '../api/use-refetch-on.js';
import { Screen } from '../shell/screen.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Explanation } from './explanation.js';
import { knownResources } from './known-resources.js';
import { QuestionForm } from './question-form.js';
import { explainLink, isComplete, parseQuestion, specOf, type Question } from './question.js';
import { WhoCan } from './who-can.js';
import { WhoCanInAllProjects } from './who-can-in-all-projects.js';

export function ExplainScreen() {
  const [, navigate] = useLocation();
  const search = useSearch();
  const question = parseQuestion(new URLSearchParams(search));

  function submit(next: Question) {
    navigate(explainLink(next));
    void queries.invalidateQueries({ queryKey: ['answer'] });
  }

  return (
    <Screen
      title="Explain access"
      subtitle="Why someone may do something, why not, or who may: now or at another time."
    >
      <QuestionForm key={search} initial={question} onSubmit={submit} />
      {!isComplete(question) ? (
        <Empty title="Ask a question" icon={Icons.question}>
          The answer shows every binding, role and rule that leads to the right, or what comes close to it.
        </Empty>
      ) : question.who === 'Anyone' && !question.project ? (
        <WhoCanInAllProjects question={question} />
      ) : question.who === 'Anyone' ? (
        <Answer from={whoCanReviews} question={question} show={(answer) => <WhoCan pages={[answer]} />} />
      ) : (
        <Answer from={explanations} question={question} show={(answer) => <Explanation answer={answer} />} />
      )}
    </Screen>
  );
}

interface AnswerProps<T> {
  from: Resource<T>;
  question: Question;
  show: (answer: T) => ReactNode;
}

function Answer<T>({ from, question, show }: AnswerProps<T>) {
  const answer = useQuery({
    queryKey: ['answer', question],
    queryFn: async () => create(from, { spec: specOf(question, await queries.query(knownResources)) }),
    refetchInterval: POLL_INTERVAL_MS,
    gcTime: 0,
  });
  const scope = { namespace: question.project };
  const enabled = useCan('list', roleBindings, scope) === true && !!question.project;
  useRefetchOn(answer, useLive(roleBindings, { ...scope, enabled }), useLiveIfAllowed(clusterRoleBindings));
  return (
    <Loaded from={answer} what="the answer">
      {show}
    </Loaded>
  );
}
