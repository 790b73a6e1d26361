using System;
using System.Text;
using System.Xml;
using NUnit.Framework.Interfaces;
using UnityEngine;
using UnityEngine.Scripting;
using UnityEngine.TestRunner;

[assembly: AlwaysLinkAssembly]
[assembly: TestRunCallback(typeof(Kiln.Player.ResultWriter))]

namespace Kiln.Player
{
    // In a test player: writes the results to -testResults, and quits with the editor's codes.
    [Preserve]
    public class ResultWriter : ITestRunCallback
    {
        public void RunStarted(ITest testsToRun) { }

        public void TestStarted(ITest test) { }

        public void TestFinished(ITestResult result) { }

        public void RunFinished(ITestResult results)
        {
            var words = Environment.GetCommandLineArgs();
            var at = Array.IndexOf(words, "-testResults");
            if (Application.isEditor || at < 0) return;
            var code = 3;
            try
            {
                // The newer writer throws on a control character in a test's output, whatever its settings.
                using (var writer = new XmlTextWriter(words[at + 1], Encoding.UTF8))
                    results.ToXml(true).WriteTo(writer);
                code = results.FailCount > 0 ? 2 : 0;
            }
            finally
            {
                Application.Quit(code);
            }
        }
    }
}
