<model format="1" type="coupled" name="lighting" version="1.0" time-unit="min">
  <about>A detector and a lamp, coupled into one automatic lighting system.</about>
  <reference>Goldstein, Wainer and Khan, The DEVS Formalism: the automatic lighting example.</reference>
  <input name="action" type="text" x="0" y="42">Gone, Typing, Reading or Waving</input>
  <output name="level" type="text" x="600" y="42">Light or Dark</output>
  <parameter name="saving_delay" unit="min" default="5" min="0">How long the lamp stays on without motion</parameter>
  <child name="fixture" use="teaching/office-parts/fixture" x="380" y="0">
    <set name="saving_delay" value="saving_delay"/>
  </child>
  <child name="detector" use="teaching/office-parts/detector" x="160" y="0"/>
  <eic from="action" to="detector.action"/>
  <ic from="detector.signal" to="fixture.signal"/>
  <eoc from="fixture.level" to="level"/>
  <test name="lights for motion, and goes dark after it">
    <send time="1" port="action" value="Typing"/>
    <send time="4" port="action" value="Gone"/>
    <expect time="1" port="level" value="Light"/>
    <expect time="9" port="level" value="Dark"/>
  </test>
</model>
