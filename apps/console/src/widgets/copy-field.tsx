import { ClipboardCopy, FormGroup, FormHelperText, HelperText, HelperTextItem } from '@patternfly/react-core';

/** A value that belongs somewhere else, with a button that copies it. */
export function CopyField({ label, value, hint }: { label: string; value: string; hint?: string }) {
  return (
    <FormGroup label={label} role="group">
      <ClipboardCopy key={value} isReadOnly isCode textAriaLabel={label} hoverTip="Copy" clickTip="Copied">
        {value}
      </ClipboardCopy>
      {hint && (
        <FormHelperText>
          <HelperText>
            <HelperTextItem>{hint}</HelperTextItem>
          </HelperText>
        </FormHelperText>
      )}
    </FormGroup>
  );
}
