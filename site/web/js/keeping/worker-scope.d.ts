/** Put before the service worker's text by the build. */
declare const RELEASE: { version: string; files: Record<string, string> };
