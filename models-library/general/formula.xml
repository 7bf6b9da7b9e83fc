<model format="1" type="atomic" name="formula" version="1.0">
  <about>
    Works out a formula of up to three inputs, such as a * exp(-b).

    It keeps the last value of each input, 0 until one arrives, and answers once at each time
    that any arrives. The formula can also use time, the calendar and random draws.
  </about>
  <input name="a" optional="true">First value</input>
  <input name="b" optional="true">Second value</input>
  <input name="c" optional="true">Third value</input>
  <output name="output">The result</output>
  <parameter name="formula" type="formula" default="a + b + c">Written with a, b and c</parameter>
  <state name="a" initial="0">Last value of a</state>
  <state name="b" initial="0">Last value of b</state>
  <state name="c" initial="0">Last value of c</state>
  <state name="due" initial="false">Whether an answer is owed</state>
  <external port="a">a = value</external>
  <external port="b">b = value</external>
  <external port="c">c = value</external>
  <external>due = true</external>
  <advance>if due then settled else never</advance>
  <emit>send(output, formula())</emit>
  <internal>due = false</internal>
  <test name="keeps the last value of each input">
    <set name="formula" value="a * b - c"/>
    <send time="1" port="a" value="3"/>
    <send time="1" port="b" value="4"/>
    <send time="2" port="c" value="2"/>
    <expect time="1" port="output" value="12"/>
    <expect time="2" port="output" value="10"/>
  </test>
</model>
