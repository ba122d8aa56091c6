//! `cgi` behind lighttpd with curl as the browser, and our `curl` in front of it.

use super::{BINARY, Running, printed, script};
use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::process::Command;
use tempfile::TempDir;

const FORM: &str = r#"
import cgi.bas
option cgi$ContentMax 400000
on error goto refused
who = cgi::Param("name")
cgi::Header 200, "text/plain"
if isdefined(who) then cgi::SetCookie "name", who
cgi::FinishHeader
if cgi::FileLength("doc") then cgi::SaveFile "doc", "saved"
print who, ",", cgi::Cookie("name"), ",", cgi::FileName("doc"), ",", cgi::BasicUser()
end
refused:
code = error()
cgi::Header 413, "text/plain"
cgi::FinishHeader
print "refused ", hex(code)
"#;

const VISITS: &str = r#"
import cgi.bas
import mt.bas
if cgi::BasicPassword() <> "sesame" then
  cgi::RequestBasicAuthentication "Cave"
  cgi::FinishHeader
  end
end if
if mt::CheckSessionId(cgi::Cookie("id") & "") then
  mt::SetSessionId cgi::Cookie("id")
else
  mt::NewSessionId
end if
visits = mt::GetSessionVariable("visits")
visits += 1
mt::SetSessionVariable "visits", visits
cgi::Header 200, "text/plain"
cgi::SetCookie "id", mt::GetSessionId(), undef, "/", gmtime() + 3600
cgi::FinishHeader
print visits
"#;

const REDIRECT: &str = r#"
import cgi.bas
cgi::Header 302, "text/plain"
print "Location: ", cgi::QueryString(), "\n"
cgi::FinishHeader
"#;

struct Site {
    _server: Running,
    folder: TempDir,
    port: u16,
}

impl Site {
    fn start(is_secure: bool) -> Site {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [("form.bas", FORM), ("visits.bas", VISITS), ("redirect.bas", REDIRECT)] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        std::fs::write(folder.path().join("large"), contents()).unwrap();
        let root = folder.path().display();
        let mut settings = format!(
            r#"
server.modules = ("mod_setenv", "mod_cgi", "mod_openssl")
server.bind = "/dev/stdin"
server.document-root = "{root}"
server.errorlog = "{root}/log"
setenv.add-environment = ("TMPDIR" => "{root}")
cgi.assign = (".bas" => "{BINARY}")
"#
        );
        if is_secure {
            let key = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
            let leaf = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -CA ca.pem -CAkey ca.key";
            for arguments in [
                format!("{key} -subj /CN=authority -keyout ca.key -out ca.pem"),
                format!("{key} -subj /CN=stranger -keyout other.key -out other.pem"),
                format!("{key} -subj /CN=site -keyout site.key -out site.pem {leaf}"),
            ] {
                printed(Command::new("openssl").args(arguments.split(' ')).current_dir(folder.path()));
            }
            settings += &format!(
                "ssl.engine = \"enable\"\nssl.pemfile = \"{root}/site.pem\"\nssl.privkey = \"{root}/site.key\"\n"
            );
        }
        std::fs::write(folder.path().join("settings"), settings).unwrap();
        // The server is given a socket that listens already, so no other test can take its port.
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let mut server = Command::new("/usr/sbin/lighttpd");
        server.arg("-Df").arg(folder.path().join("settings")).stdin(OwnedFd::from(listener));
        Site { _server: Running(server.spawn().unwrap()), folder, port }
    }

    /// With a jar for cookies.
    fn browse(&self, page: &str, options: &[&str]) -> String {
        let mut curl = Command::new("curl");
        curl.args(["-qsS", "--noproxy", "*", "-m", "120", "-b", "jar", "-c", "jar"]).args(options);
        printed(curl.arg(format!("http://127.0.0.1:{}/{page}", self.port)).current_dir(self.folder.path()))
    }

    /// What our module makes of a request, or its error.
    fn fetch(&self, url: &str, options: &[&str]) -> String {
        let options: String = options.iter().map(|option| format!("curl::option c, {option}\n")).collect();
        let url = url.replace("PORT", &self.port.to_string());
        let text = format!(
            "import curl.bas\nc = curl::init()\ncurl::option c, \"URL\", \"{url}\"\n{options}\
             on error goto failed\nprint curl::perform(c)\nend\nfailed:\nprint hex(error())"
        );
        printed(&mut script(self.folder.path(), "client.sb", &text))
    }

    fn holds_contents(&self, name: &str) -> bool {
        std::fs::read(self.folder.path().join(name)).unwrap() == contents()
    }
}

/// Every byte, and more than fits in one read.
fn contents() -> Vec<u8> {
    (0..300_000u32).map(|n| (n % 257) as u8).collect()
}

#[test]
#[ignore = "needs lighttpd and curl"]
fn a_form_gets_its_fields_cookies_and_files() {
    let site = Site::start(false);
    assert_eq!(site.browse("form.bas?name=Ann", &[]), "Ann,undef,undef,undef");
    assert_eq!(site.browse("form.bas", &["--data-urlencode", "name=B&b"]), "B&b,Ann,undef,undef");
    assert_eq!(site.browse("form.bas", &["-F", "name=Cy", "-F", "doc=@large"]), "Cy,B&b,large,undef");
    assert!(site.holds_contents("saved"));
    assert_eq!(
        site.browse("form.bas", &["-F", "a=@large", "-F", "b=@large", "-w", " %{http_code}"]),
        "refused 80002 413"
    );
    let answer = site.browse("form.bas", &["-i", "-d", "name=x%0D%0AX-Added:+1"]);
    assert!(answer.ends_with("refused 8") && !answer.contains("X-Added"), "{answer}");
}

#[test]
#[ignore = "needs lighttpd and curl"]
fn a_session_outlasts_its_request_behind_a_password() {
    let site = Site::start(false);
    assert_eq!(site.browse("visits.bas", &["-w", "%{http_code}"]), "401");
    // With this option curl sends the password only once it is asked.
    let visit = || site.browse("visits.bas", &["--anyauth", "-u", "ali:sesame"]);
    assert_eq!([visit(), visit(), visit()], ["1", "2", "3"]);
    std::fs::remove_file(site.folder.path().join("jar")).unwrap();
    assert_eq!(visit(), "1");
}

#[test]
#[ignore = "needs lighttpd"]
fn curl_posts_forms_and_keeps_a_password_from_other_origins() {
    let (site, other) = (Site::start(false), Site::start(false));
    let form = [r#""HTTPPOST", "name", "Di""#, r#""FORMADD", "NAME", "doc", "FILE", "large""#];
    assert_eq!(site.fetch("127.0.0.1:PORT/form.bas", &form), "Di,undef,large,undef");
    assert!(site.holds_contents("saved"));
    let private = [r#""FOLLOWLOCATION""#, r#""USERPWD", "ann:pw""#, r#""COOKIE", "name=Ed""#];
    assert_eq!(site.fetch("127.0.0.1:PORT/redirect.bas?form.bas", &private), "undef,Ed,undef,ann");
    let away = format!("127.0.0.1:PORT/redirect.bas?http://127.0.0.1:{}/form.bas", other.port);
    assert_eq!(site.fetch(&away, &private), "undef,undef,undef,undef");
    assert_eq!(site.fetch("127.0.0.1:PORT/redirect.bas?large", &[private[0], r#""MAXREDIRS", 0"#]), "8112F");
    assert_eq!(site.fetch("127.0.0.1:PORT/large", &[r#""RANGE", "65-67""#]), "ABC");
}

#[test]
#[ignore = "needs lighttpd with its TLS module, and openssl"]
fn https_checks_the_authority_and_the_name() {
    let (site, trusting) = (Site::start(true), r#""CAINFO", "ca.pem""#);
    assert_eq!(site.fetch("https://127.0.0.1:PORT/large", &[trusting, r#""FILE", "copy""#]), "undef");
    assert!(site.holds_contents("copy"));
    let upload = r#""FORMADD", "NAME", "doc", "FILE", "large""#;
    assert_eq!(site.fetch("https://127.0.0.1:PORT/form.bas", &[trusting, upload]), "undef,undef,large,undef");
    assert_eq!(
        site.fetch("https://127.0.0.1:PORT/large", &[r#""CAINFO", "other.pem""#, r#""SSL_VERIFYPEER", 0"#]),
        "8113C"
    );
    assert_eq!(site.fetch("https://localhost:PORT/large", &[trusting]), "8113C");
}
