import { type ReactNode, useActionState } from 'react';
import { MAX_NAME_LENGTH, type Session } from '../model';
import { signIn } from './session';

export function SignIn({ onSignIn }: { onSignIn(session: Session): void }): ReactNode {
  const [problem, submit, isPending] = useActionState(async (_: string, form: FormData) => {
    try {
      onSignIn(await signIn(String(form.get('name'))));
      return '';
    } catch (error) {
      return error instanceof TypeError ? 'The server cannot be reached' : (error as Error).message;
    }
  }, '');

  return (
    <form className="sign-in" action={submit}>
      <h1>Join the chat</h1>
      <p>Pick any name. Open a second tab to be someone else.</p>
      <label htmlFor="name">Your name</label>
      <input id="name" name="name" maxLength={MAX_NAME_LENGTH} required autoFocus />
      {problem && <p role="alert">{problem}</p>}
      <button disabled={isPending}>Sign in</button>
    </form>
  );
}
