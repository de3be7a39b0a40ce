import { Button, Form, Modal, ModalBody, ModalFooter, ModalHeader } from '@patternfly/react-core';
import { useMutation } from '@tanstack/react-query';
import { createContext, use, useId, useState, type ComponentProps, type ReactNode } from 'react';
import { FormError } from './form-error.js';

// The first field, or else the Cancel or Done button.
const FIRST_FOCUS = '[role=dialog] input, [role=dialog] footer button:last-child';

const DialogContext = createContext<(dialog: ReactNode) => void>(() => undefined);

/** Returns a function that opens a dialog, or closes it when given null. */
export const useDialog = () => use(DialogContext);

/** Renders the open dialog outside the screen, so that a live update cannot discard what was typed. */
export function DialogHost({ children }: { children: ReactNode }) {
  const [dialog, setDialog] = useState<ReactNode>(null);
  return (
    <DialogContext value={setDialog}>
      {children}
      {dialog}
    </DialogContext>
  );
}

export function DialogButton({ dialog, ...button }: ComponentProps<typeof Button> & { dialog: ReactNode }) {
  const show = useDialog();
  return <Button {...button} onClick={() => show(dialog)} />;
}

interface DialogProps {
  title: string;
  danger?: boolean;
  wide?: boolean;
  footer?: ReactNode;
  children: ReactNode;
}

export function Dialog({ title, danger, wide, footer, children }: DialogProps) {
  const show = useDialog();
  const id = useId();
  return (
    <Modal
      isOpen
      variant={wide ? 'medium' : 'small'}
      aria-labelledby={id}
      onClose={() => show(null)}
      elementToFocus={FIRST_FOCUS}
    >
      <ModalHeader title={title} labelId={id} titleIconVariant={danger ? 'warning' : undefined} />
      <ModalBody>{children}</ModalBody>
      <ModalFooter>
        {footer}
        <Button variant={footer ? 'link' : 'primary'} onClick={() => show(null)}>
          {footer ? 'Cancel' : 'Done'}
        </Button>
      </ModalFooter>
    </Modal>
  );
}

// The end of a long form is out of sight.
const scrollIntoView = (element: HTMLElement | null) => element?.scrollIntoView({ block: 'nearest' });

interface FormDialogProps<Result> extends Omit<DialogProps, 'footer'> {
  action: string;
  ready?: boolean;
  submit: () => Promise<Result>;
  /** The dialog to show next, in place of closing. */
  next?: (result: Result) => ReactNode;
}

/** A dialog that submits one change. On an error it stays open and shows the message. */
export function FormDialog<Result>(props: FormDialogProps<Result>) {
  const { title, danger, wide, action, ready = true, submit, next, children } = props;
  const show = useDialog();
  const id = useId();
  const { mutate, error, isPending } = useMutation({ mutationFn: submit, gcTime: 0 });
  const button = (
    <Button
      type="submit"
      form={id}
      variant={danger ? 'danger' : 'primary'}
      isLoading={isPending}
      isDisabled={isPending || !ready}
    >
      {action}
    </Button>
  );
  return (
    <Dialog title={title} danger={danger} wide={wide} footer={button}>
      <Form
        id={id}
        noValidate={false}
        onSubmit={(event) => {
          event.preventDefault();
          mutate(undefined, { onSuccess: (result) => show(next?.(result)) });
        }}
      >
        {children}
        {error && (
          <div ref={scrollIntoView}>
            <FormError message={error.message} />
          </div>
        )}
      </Form>
    </Dialog>
  );
}
