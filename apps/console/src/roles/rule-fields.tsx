import { Button, HelperText, HelperTextItem } from '@patternfly/react-core';
import type { KnownResource } from '../explain/question.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { VERBS } from './matrix.js';
import { doubtsAbout, type RuleDraft, type RuleField, ruleOf } from './rule-draft.js';

const ONE_LINE = 40;

const ABOUT = [
  ['resources', 'Resources'],
  ['paths', 'Paths, such as /healthz'],
] as const;

interface Props {
  number: number;
  draft: RuleDraft;
  known: readonly KnownResource[];
  /** Only a cluster role can have a rule about paths. */
  allowsPaths: boolean;
  onChange: (draft: RuleDraft) => void;
  onRemove: () => void;
}

export function RuleFields({ number, draft, known, allowsPaths, onChange, onRemove }: Props) {
  const doubts = doubtsAbout(ruleOf(draft), known);
  const field = (name: RuleField) => ({
    // It depends on the stored rule, because a field that changed its type would lose the focus.
    type: (draft.original?.[name]?.join(', ').length ?? 0) > ONE_LINE ? ('lines' as const) : undefined,
    value: draft[name],
    onChange: (text: string) => onChange({ ...draft, [name]: text }),
  });
  return (
    <fieldset className="rule">
      <legend>Rule {number}</legend>
      <div className="rule-fields">
        {allowsPaths && (
          <ChoiceField
            label="About"
            choices={ABOUT}
            value={draft.about}
            onChange={(about) => onChange({ ...draft, about })}
          />
        )}
        <TextField label="Verbs" required suggestions={VERBS} {...field('verbs')} />
        {draft.about === 'paths' ? (
          <TextField label="Paths" required placeholder="/healthz, /logs/*" {...field('nonResourceURLs')} />
        ) : (
          <>
            <TextField
              label="Resources"
              required
              placeholder="pods, pods/log"
              suggestions={[...new Set(known.map(({ plural }) => plural))]}
              {...field('resources')}
            />
            <TextField label="API groups" required placeholder="core, apps" {...field('apiGroups')} />
            <TextField label="Only objects named" placeholder="Any" {...field('resourceNames')} />
          </>
        )}
      </div>
      <div className="rule-footer">
        <div role="status">
          {doubts.length > 0 && (
            <HelperText>
              <HelperTextItem variant="warning">{doubts.join(' ')}</HelperTextItem>
            </HelperText>
          )}
        </div>
        <Button variant="link" isInline isDanger onClick={onRemove}>
          Remove rule {number}
        </Button>
      </div>
    </fieldset>
  );
}
