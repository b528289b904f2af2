// Package browsertest holds the tests that drive the lab in Chromium. They stand
// apart so that the lab's other tests build without the browser's protocol.
package browsertest
