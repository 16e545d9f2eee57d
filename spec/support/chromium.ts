import { chromium } from 'playwright-core';
import { findProgram } from './programs';

/** Launches the system's Chromium, or the one that CHROMIUM names. */
export function launchChromium() {
  return chromium.launch({
    executablePath: findProgram(process.env.CHROMIUM ?? 'chromium', 'chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
}
