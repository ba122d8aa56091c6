/*
 * Stands in front of cmd.exe under Wine 8, as the shell of an `exec:` line.
 *
 * A program on a pseudo-console is started with null standard handles, so that it cannot get its parent's. Windows then
 * opens the console for each of them. Wine 8 attaches the console and leaves them null, so this does the rest.
 */
#include <windows.h>

static void open_console(DWORD which, const WCHAR *name) {
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    DWORD access = GENERIC_READ | GENERIC_WRITE, sharing = FILE_SHARE_READ | FILE_SHARE_WRITE;
    if (!GetStdHandle(which)) SetStdHandle(which, CreateFileW(name, access, sharing, &inherited, OPEN_EXISTING, 0, NULL));
}

int main(void) {
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION shell;
    DWORD status;
    const WCHAR *path = L"C:\\windows\\system32\\cmd.exe";
    open_console(STD_INPUT_HANDLE, L"CONIN$");
    open_console(STD_OUTPUT_HANDLE, L"CONOUT$");
    open_console(STD_ERROR_HANDLE, L"CONOUT$");
    SetEnvironmentVariableW(L"ComSpec", path);
    if (!CreateProcessW(path, GetCommandLineW(), NULL, NULL, TRUE, 0, NULL, NULL, &startup, &shell)) return 255;
    WaitForSingleObject(shell.hProcess, INFINITE);
    GetExitCodeProcess(shell.hProcess, &status);
    return (int)status;
}
